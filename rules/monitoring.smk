# Sections, series with the stage taken out, and events.


rule build_sections:
    input:
        layout=LAYOUT,
        centreline=RUNS.file("centreline"),
        dem=RUNS.file("dem"),
    output:
        centreline="results/{name}/sections/centreline.gpkg",
        sections="results/{name}/sections/sections.gpkg",
    log:
        "logs/{name}/build_sections.log",
    conda:
        "../envs/analysis.yaml"
    params:
        **step("build_sections", "downstream", "section_km"),
    shell:
        RUN_STEP


rule propose_pairs:
    input:
        series=rules.collect_series.output.series,
        layout=LAYOUT,
        gauge=RUNS.file("gauge"),
    output:
        pairs="results/{name}/change/proposed_pairs.csv",
    log:
        "logs/{name}/propose_pairs.log",
    conda:
        "../envs/analysis.yaml"
    params:
        **step("propose_pairs"),
    shell:
        RUN_STEP
