# Catchments: annual composites here; land cover and forest in the files included at the end.

from gravelbar.study.catchment import Catchment
from gravelbar.workflow.catchment_years import CatchmentYears

YEARS = CatchmentYears(RUNS, PRODUCTS, checkpoints)
CATCHMENT_NAMES = RUNS.pattern(Catchment)
CATCHMENT_ZONES = upstream(
    rules.rasterise_corridor.output.zones, resolution=lambda w: RUNS[w.name].resolution_m
)


wildcard_constraints:
    year=r"\d\d\d\d",


rule simulate_catchment:
    output:
        area="results/{name}/simulation/area.gpkg",
        samples="results/{name}/simulation/samples.gpkg",
        validation="results/{name}/simulation/validation.gpkg",
        sites="results/{name}/simulation/sites.gpkg",
        road="results/{name}/simulation/road.gpkg",
        lake="results/{name}/simulation/lake.gpkg",
        dem="results/{name}/simulation/dem.tif",
        canopy_height="results/{name}/simulation/canopy_height.tif",
        truth="results/{name}/simulation/truth.tif",
        scenes="results/{name}/simulation/scenes.csv",
        images=directory("results/{name}/simulation/images"),
    log:
        "logs/{name}/simulate_catchment.log",
    wildcard_constraints:
        name=CATCHMENT_NAMES,
    conda:
        "../envs/analysis.yaml"
    params:
        **step("simulate_catchment", "simulate"),
    shell:
        RUN_STEP


checkpoint outline_catchment:
    input:
        area=RUNS.file("area"),
    output:
        layout="results/{name}/grid/corridor.gpkg",
        place="results/{name}/grid/place.json",
    log:
        "logs/{name}/outline_catchment.log",
    wildcard_constraints:
        name=CATCHMENT_NAMES,
    conda:
        "../envs/analysis.yaml"
    params:
        **step("outline_catchment", "area_layer", "area_crs", "crs", "resolution_m"),
    shell:
        RUN_STEP


COMPOSITE_KEYS = ("resampling", "clouds", "composite.target_day")
COMPOSITE_KEYS += ("composite.compare_dates", "composite.cloud_buffer_m")
COMPOSITE_RECIPE = {"scenes": YEARS.scenes, "percentile": YEARS.percentile}


rule composite_year:
    input:
        files=YEARS.scene_files,
        zones=CATCHMENT_ZONES,
    output:
        composite="results/{name}/composites/{year}.tif",
        sources="results/{name}/sources/{year}.tif",
        record="results/{name}/sources/{year}.json",
    log:
        "logs/{name}/composite_year/{year}.log",
    conda:
        "../envs/raster.yaml"
    params:
        **step("composite_year", "composite.method", *COMPOSITE_KEYS, **COMPOSITE_RECIPE),
    shell:
        RUN_STEP


rule compare_composites:
    input:
        files=YEARS.scene_files,
        zones=CATCHMENT_ZONES,
    output:
        composite="results/{name}/compared/{year}_{method}.tif",
        sources="results/{name}/compared/sources/{year}_{method}.tif",
        record="results/{name}/compared/sources/{year}_{method}.json",
    log:
        "logs/{name}/compare_composites/{year}_{method}.log",
    wildcard_constraints:
        method="percentile|nearest_date",
    conda:
        "../envs/raster.yaml"
    params:
        **step("composite_year", *COMPOSITE_KEYS, **COMPOSITE_RECIPE, method=lambda w: w.method),
    shell:
        RUN_STEP


checkpoint catalogue_composites:
    input:
        inventory=rules.find_scenes.output.inventory,
        records=YEARS.with_scenes(rules.composite_year.output.record),
    output:
        scenes="results/{name}/scenes.csv",
        years="results/{name}/years.csv",
    log:
        "logs/{name}/catalogue_composites.log",
    wildcard_constraints:
        name=CATCHMENT_NAMES,
    conda:
        "../envs/raster.yaml"
    params:
        **step(
            "catalogue_composites", "composite.sensors", "composite.min_share", season=YEARS.season
        ),
    shell:
        RUN_STEP


rule stack_cover_features:
    input:
        composite=rules.composite_year.output.composite,
        dem=RUNS.file("dem"),
        zones=CATCHMENT_ZONES,
    output:
        features="results/{name}/land_cover/features/{year}.tif",
    log:
        "logs/{name}/stack_cover_features/{year}.log",
    conda:
        "../envs/raster.yaml"
    params:
        **step("stack_cover_features"),
    shell:
        RUN_STEP


rule cluster_composite:
    input:
        features=YEARS.latest(rules.stack_cover_features.output.features),
        zones=CATCHMENT_ZONES,
    output:
        clusters="results/{name}/land_cover/clusters.tif",
    log:
        "logs/{name}/cluster_composite.log",
    conda:
        "../envs/analysis.yaml"
    params:
        **step("cluster_composite", "land_cover.clusters", "land_cover.seed"),
    shell:
        RUN_STEP


rule describe_composites:
    input:
        inventory=rules.find_scenes.output.inventory,
        scenes=rules.catalogue_composites.output.scenes,
        years=rules.catalogue_composites.output.years,
        composites=YEARS.used(rules.composite_year.output.composite),
        sources=YEARS.latest(rules.composite_year.output.sources),
        compared=YEARS.compared(rules.compare_composites.output.composite),
        clusters=YEARS.when("land_cover.clusters", rules.cluster_composite.output.clusters),
        zones=CATCHMENT_ZONES,
    output:
        section="results/{name}/report/composites.json",
        figures=directory("results/{name}/figures/composites"),
    log:
        "logs/{name}/describe_composites.log",
    conda:
        "../envs/figures.yaml"
    params:
        **step("describe_composites", "composite.compare_methods_in"),
    shell:
        RUN_STEP


PRODUCTS.add_section(rules.describe_composites.output.section, STUDY.catchments)


include: "catchment_land_cover.smk"
include: "catchment_forest.smk"
