# Endmembers, fractions and areas.


rule select_endmembers:
    input:
        scene=PRODUCTS.of_endmember_date(READY.scene),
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


rule track_endmembers:
    input:
        scenes=PRODUCTS.each_date(READY.scene),
        zones=ZONES,
        endmembers=rules.select_endmembers.output.endmembers,
        pixels=rules.select_endmembers.output.pixels,
    output:
        spectra="results/{name}/endmembers/{sensor}_by_date.csv",
    log:
        "logs/{name}/track_endmembers_{sensor}.log",
    conda:
        "../envs/analysis.yaml"
    params:
        **step("track_endmembers"),
    shell:
        RUN_STEP


FRACTIONS = "results/{name}/fractions/{date}_{sensor}.tif"


rule unmix_scene:
    input:
        scene=upstream(READY.scene),
        zones=ZONES,
        endmembers=rules.select_endmembers.output.endmembers,
        reference=branch(
            lambda w: RUNS[w.name].method == "adaptive" and not PRODUCTS.is_reference(w),
            PRODUCTS.of_reference(FRACTIONS),
        ),
        tracked=branch(
            lambda wildcards: RUNS[wildcards.name].endmembers.update != "fixed",
            rules.track_endmembers.output.spectra,
        ),
    output:
        fractions=FRACTIONS,
        uncertainty="results/{name}/uncertainty/{date}_{sensor}.tif",
    log:
        "logs/{name}/unmix_scene/{date}_{sensor}.log",
    conda:
        lambda w: (
            "../envs/raster.yaml"
            if RUNS[w.name].solver == "gravelbar"
            else "../envs/pysptools.yaml"
        )
    threads: lambda wildcards: RUNS[wildcards.name].solver_threads
    params:
        **step("unmix_scene", "method", "bands", "indices", "solver", "endmembers.update"),
    shell:
        RUN_STEP


UNCERTAINTY = rules.unmix_scene.output.uncertainty


rule collect_series:
    input:
        fractions=PRODUCTS.each_date(FRACTIONS),
        uncertainty=PRODUCTS.each_date(UNCERTAINTY),
        catalogue=upstream(rules.catalogue_scenes.output.catalogue),
        zones=EACH_ZONES,
    output:
        series="results/{name}/series.csv",
    log:
        "logs/{name}/collect_series.log",
    conda:
        "../envs/raster.yaml"
    params:
        **step("collect_series", "method"),
    shell:
        RUN_STEP
