# Endmembers, fractions and areas.


rule select_endmembers:
    input:
        scene=PRODUCTS.of_reference(READY.scene),
        zones=ZONES,
        tables=RUNS.file("endmembers.table"),
        samples=RUNS.file("endmembers.samples"),
    output:
        endmembers="results/{name}/endmembers/{sensor}.csv",
        pixels="results/{name}/endmembers/{sensor}.gpkg",
    log:
        "logs/{name}/select_endmembers_{sensor}.log",
    conda:
        "../envs/analysis.yaml"
    params:
        **step(
            "select_endmembers",
            "bands",
            "indices",
            "endmembers.count",
            "endmembers.shade",
            "endmembers.seed",
        ),
    shell:
        RUN_STEP


rule unmix_scene:
    input:
        scene=upstream(READY.scene),
        zones=ZONES,
        endmembers=rules.select_endmembers.output.endmembers,
    output:
        fractions="results/{name}/fractions/{date}_{sensor}.tif",
    log:
        "logs/{name}/unmix_scene/{date}_{sensor}.log",
    conda:
        "../envs/raster.yaml"
    threads: 1
    params:
        **step("unmix_scene", "bands", "indices", "solver"),
    shell:
        RUN_STEP


FRACTIONS = rules.unmix_scene.output.fractions


rule collect_series:
    input:
        fractions=PRODUCTS.each_date(FRACTIONS),
        zones=EACH_ZONES,
    output:
        series="results/{name}/series.csv",
    log:
        "logs/{name}/collect_series.log",
    conda:
        "../envs/raster.yaml"
    params:
        **step("collect_series"),
    shell:
        RUN_STEP
