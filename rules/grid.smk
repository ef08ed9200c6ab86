# The corridor and its pixels.

from gravelbar.study.corridor import channel_search_of

ENVELOPE = "results/{name}/sections/channel_envelope.gpkg"


rule build_corridor:
    input:
        outline=RUNS.file("corridor"),
        envelope=lambda w: (
            RUNS.path(ENVELOPE, channel_search_of(w.name)) if RUNS[w.name].widen_m else []
        ),
    output:
        layout="results/{name}/grid/corridor.gpkg",
    log:
        "logs/{name}/build_corridor.log",
    wildcard_constraints:
        name=RIVER_NAMES,
    conda:
        "../envs/analysis.yaml"
    params:
        **step("build_corridor", "corridor_layer", "corridor_crs", "buffer_m", "crs"),
    shell:
        RUN_STEP


LAYOUT = upstream(rules.build_corridor.output.layout)


rule rasterise_corridor:
    input:
        layout=LAYOUT,
        built_up=lambda w: RUNS.file("built_up")(w) if RUNS.is_river(w.name) else [],
    output:
        zones="results/{name}/grid/zones_{resolution}m.tif",
    log:
        "logs/{name}/rasterise_corridor_{resolution}m.log",
    conda:
        "../envs/analysis.yaml"
    params:
        **step(
            "rasterise_corridor",
            road_width_m=lambda w: getattr(RUNS[w.name], "road_width_m", None),
        ),
    shell:
        RUN_STEP


# For the job's sensor, and for each sensor that has a used date.
ZONES = upstream(
    rules.rasterise_corridor.output.zones,
    resolution=lambda wildcards: RUNS[wildcards.name].resolution_of(wildcards.sensor),
)
EACH_ZONES = lambda wildcards: [
    RUNS.path(
        rules.rasterise_corridor.output.zones,
        wildcards.name,
        resolution=RUNS[wildcards.name].resolution_of(sensor),
    )
    for sensor in PRODUCTS.sensors(wildcards.name)
]
