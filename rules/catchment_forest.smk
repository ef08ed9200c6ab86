# A catchment's forest indices, their trends and their disturbance.


rule rasterise_forest:
    input:
        forest=RUNS.file("disturbance.forest"),
        zones=CATCHMENT_ZONES,
    output:
        forest="results/{name}/forest/reference.tif",
    log:
        "logs/{name}/rasterise_forest.log",
    conda:
        "../envs/analysis.yaml"
    params:
        **step("rasterise_forest"),
    shell:
        RUN_STEP


rule score_forest:
    input:
        composite=rules.composite_year.output.composite,
        sources=rules.composite_year.output.sources,
        classified=YEARS.when("samples", rules.classify_cover.output.classified),
        forest=YEARS.when("disturbance.forest", rules.rasterise_forest.output.forest),
        legend=YEARS.when("samples", rules.prepare_cover_samples.output.legend),
        zones=CATCHMENT_ZONES,
    output:
        indices="results/{name}/forest/indices/{year}.tif",
        record="results/{name}/forest/indices/{year}.json",
    log:
        "logs/{name}/score_forest/{year}.log",
    conda:
        "../envs/raster.yaml"
    params:
        **step("score_forest"),
    shell:
        RUN_STEP


rule fit_forest_trends:
    input:
        indices=YEARS.used(rules.score_forest.output.indices),
        zones=CATCHMENT_ZONES,
    output:
        trends="results/{name}/forest/trends.tif",
    log:
        "logs/{name}/fit_forest_trends.log",
    conda:
        "../envs/raster.yaml"
    params:
        **step("fit_forest_trends", "disturbance.trend_years"),
    shell:
        RUN_STEP


rule segment_forest_series:
    input:
        indices=YEARS.used(rules.score_forest.output.indices),
        zones=CATCHMENT_ZONES,
    output:
        disturbance="results/{name}/forest/disturbance.tif",
        cleared="results/{name}/forest/cleared.csv",
    log:
        "logs/{name}/segment_forest_series.log",
    conda:
        "../envs/raster.yaml"
    threads: 4
    params:
        **step(
            "segment_forest_series",
            "disturbance.index",
            "disturbance.direction",
            "disturbance.landtrendr",
            "disturbance.forest_below",
            "disturbance.min_rise",
            "disturbance.periods",
        ),
    shell:
        RUN_STEP


rule trace_forest_sites:
    input:
        indices=YEARS.used(rules.score_forest.output.indices),
        sites=RUNS.file("sites"),
        maps=YEARS.when("samples", rules.follow_cover.output.maps),
        legend=YEARS.when("samples", rules.prepare_cover_samples.output.legend),
        zones=CATCHMENT_ZONES,
    output:
        trajectories="results/{name}/forest/trajectories.csv",
        class_means="results/{name}/forest/class_means.csv",
    log:
        "logs/{name}/trace_forest_sites.log",
    conda:
        "../envs/analysis.yaml"
    params:
        **step("trace_forest_sites", "disturbance.index", "disturbance.landtrendr"),
    shell:
        RUN_STEP


rule describe_forest:
    input:
        records=YEARS.used(rules.score_forest.output.record),
        trends=rules.fit_forest_trends.output.trends,
        disturbance=rules.segment_forest_series.output.disturbance,
        cleared=rules.segment_forest_series.output.cleared,
        trajectories=rules.trace_forest_sites.output.trajectories,
        class_means=rules.trace_forest_sites.output.class_means,
        areas=YEARS.when("samples", rules.follow_cover.output.areas),
        gravel=YEARS.of_rivers(rules.collect_series.output.series),
        legend=YEARS.when("samples", rules.prepare_cover_samples.output.legend),
        zones=CATCHMENT_ZONES,
    output:
        section="results/{name}/report/forest.json",
        figures=directory("results/{name}/figures/forest"),
    log:
        "logs/{name}/describe_forest.log",
    conda:
        "../envs/figures.yaml"
    params:
        **step(
            "describe_forest",
            "disturbance.index",
            "disturbance.landtrendr",
            "disturbance.forest_below",
            "disturbance.periods",
            rivers=YEARS.rivers,
        ),
    shell:
        RUN_STEP


PRODUCTS.add_section(rules.describe_forest.output.section, STUDY.catchments)
