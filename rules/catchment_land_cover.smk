# Land cover of a catchment that has samples.


checkpoint prepare_cover_samples:
    input:
        samples=RUNS.file("samples"),
        legend=YEARS.table("land_cover.legend", "krkonose"),
        overlays=lambda w: list(RUNS[w.name].land_cover.overlays.values()),
        zones=CATCHMENT_ZONES,
    output:
        samples="results/{name}/land_cover/samples.gpkg",
        legend="results/{name}/land_cover/legend.csv",
        overlays="results/{name}/land_cover/overlays.tif",
        record="results/{name}/land_cover/samples.json",
    log:
        "logs/{name}/prepare_cover_samples.log",
    conda:
        "../envs/analysis.yaml"
    params:
        **step(
            "prepare_cover_samples",
            "land_cover.legend",
            "land_cover.separation_m",
            "land_cover.seed",
            overlays=lambda w: list(RUNS[w.name].land_cover.overlays.items()),
            held_out_share=lambda w: RUNS[w.name].land_cover.share_to_hold_out(),
        ),
    shell:
        RUN_STEP


rule classify_cover:
    input:
        features=rules.stack_cover_features.output.features,
        training_features=YEARS.of_training_year(rules.stack_cover_features.output.features),
        samples=rules.prepare_cover_samples.output.samples,
        legend=rules.prepare_cover_samples.output.legend,
        overlays=rules.prepare_cover_samples.output.overlays,
        zones=CATCHMENT_ZONES,
    output:
        classified="results/{name}/land_cover/classified/{year}.tif",
        record="results/{name}/land_cover/classified/{year}.json",
    log:
        "logs/{name}/classify_cover/{year}.log",
    conda:
        "../envs/analysis.yaml"
    threads: 4
    params:
        **step(
            "classify_cover",
            "samples",
            "land_cover.trees",
            "land_cover.max_depth",
            "land_cover.seed",
            "land_cover.majority",
            "land_cover.min_patch_pixels",
            training=YEARS.training,
        ),
    shell:
        RUN_STEP


rule follow_cover:
    input:
        classified=YEARS.used(rules.classify_cover.output.classified),
        records=YEARS.used(rules.classify_cover.output.record),
        legend=rules.prepare_cover_samples.output.legend,
        table=YEARS.table("land_cover.rules", "none"),
        zones=CATCHMENT_ZONES,
    output:
        maps=directory("results/{name}/land_cover/maps"),
        change="results/{name}/land_cover/change.tif",
        areas="results/{name}/land_cover/areas.csv",
        stable="results/{name}/land_cover/stable.csv",
        transitions="results/{name}/land_cover/transitions.csv",
        forest_change="results/{name}/land_cover/forest_change.csv",
        models="results/{name}/land_cover/models.csv",
        importances="results/{name}/land_cover/importances.csv",
        temporal_rules="results/{name}/land_cover/rules.csv",
    log:
        "logs/{name}/follow_cover.log",
    conda:
        "../envs/raster.yaml"
    params:
        **step("follow_cover", "land_cover.rules", "land_cover.legend"),
    shell:
        RUN_STEP


rule draw_cover_points:
    input:
        maps=rules.follow_cover.output.maps,
        samples=rules.prepare_cover_samples.output.samples,
        overlays=rules.prepare_cover_samples.output.overlays,
        zones=CATCHMENT_ZONES,
    output:
        points="results/{name}/land_cover/validation_points.gpkg",
    log:
        "logs/{name}/draw_cover_points.log",
    wildcard_constraints:
        name=CATCHMENT_NAMES,
    conda:
        "../envs/analysis.yaml"
    params:
        **step(
            "draw_cover_points",
            "land_cover.points",
            "land_cover.points_per_class",
            "land_cover.points_years",
            "land_cover.separation_m",
            "land_cover.seed",
        ),
    shell:
        RUN_STEP


rule assess_cover:
    input:
        maps=rules.follow_cover.output.maps,
        classified=YEARS.used(rules.classify_cover.output.classified),
        validation=RUNS.file("land_cover.validation"),
        samples=rules.prepare_cover_samples.output.samples,
        legend=rules.prepare_cover_samples.output.legend,
        overlays=rules.prepare_cover_samples.output.overlays,
        zones=CATCHMENT_ZONES,
    output:
        confusion="results/{name}/land_cover/confusion.csv",
        accuracy="results/{name}/land_cover/accuracy.csv",
        estimates="results/{name}/land_cover/area_estimates.csv",
        record="results/{name}/land_cover/accuracy.json",
    log:
        "logs/{name}/assess_cover.log",
    conda:
        "../envs/analysis.yaml"
    params:
        **step("assess_cover", "land_cover.separation_m", "land_cover.samples_year"),
    shell:
        RUN_STEP


rule describe_land_cover:
    input:
        maps=rules.follow_cover.output.maps,
        change=rules.follow_cover.output.change,
        areas=rules.follow_cover.output.areas,
        stable=rules.follow_cover.output.stable,
        transitions=rules.follow_cover.output.transitions,
        forest_change=rules.follow_cover.output.forest_change,
        models=rules.follow_cover.output.models,
        importances=rules.follow_cover.output.importances,
        temporal_rules=rules.follow_cover.output.temporal_rules,
        confusion=rules.assess_cover.output.confusion,
        accuracy=rules.assess_cover.output.accuracy,
        estimates=rules.assess_cover.output.estimates,
        assessed=rules.assess_cover.output.record,
        prepared=rules.prepare_cover_samples.output.record,
        legend=rules.prepare_cover_samples.output.legend,
        points=rules.draw_cover_points.output.points,
        records=YEARS.used(rules.classify_cover.output.record),
        classified=YEARS.latest(rules.classify_cover.output.classified),
        canopy=RUNS.file("land_cover.canopy_height"),
        zones=CATCHMENT_ZONES,
    output:
        section="results/{name}/report/land_cover.json",
        figures=directory("results/{name}/figures/land_cover"),
    log:
        "logs/{name}/describe_land_cover.log",
    conda:
        "../envs/figures.yaml"
    params:
        **step("describe_land_cover", "land_cover.samples_year", "land_cover.canopy_year"),
    shell:
        RUN_STEP


PRODUCTS.add_section(
    rules.describe_land_cover.output.section,
    [name for name, catchment in STUDY.catchments.items() if catchment.samples],
)
