# A river's basic figures and report sections.


rule draw_scene:
    input:
        scene=PRODUCTS.by_status(READY.scene, rules.read_scene.output.scene, "readable"),
        record=PRODUCTS.by_status(READY.record, rules.read_scene.output.record, "readable"),
        fractions=PRODUCTS.by_status(FRACTIONS, None, "used"),
        zones=ZONES,
    output:
        picture="results/{name}/figures/scenes/{date}_{sensor}.png",
        sheet="results/{name}/report/map/{date}_{sensor}.png",
    log:
        "logs/{name}/draw_scene/{date}_{sensor}.log",
    conda:
        "../envs/figures.yaml"
    params:
        **step("draw_scene"),
    shell:
        RUN_STEP


rule map_fractions:
    input:
        scene=PRODUCTS.of_reference(READY.scene),
        fractions=PRODUCTS.of_reference(FRACTIONS),
        zones=ZONES,
    output:
        figure="results/{name}/figures/fractions_{sensor}.png",
    log:
        "logs/{name}/map_fractions_{sensor}.log",
    conda:
        "../envs/figures.yaml"
    params:
        **step("map_fractions"),
    shell:
        RUN_STEP


rule plot_endmembers:
    input:
        endmembers=rules.select_endmembers.output.endmembers,
        pixels=rules.select_endmembers.output.pixels,
        scene=PRODUCTS.of_endmember_date(READY.scene),
        zones=ZONES,
    output:
        figure="results/{name}/figures/endmembers_{sensor}.png",
    log:
        "logs/{name}/plot_endmembers_{sensor}.log",
    conda:
        "../envs/figures.yaml"
    params:
        **step("plot_endmembers"),
    shell:
        RUN_STEP


rule plot_series:
    input:
        series=rules.collect_series.output.series,
    output:
        figure="results/{name}/figures/series.png",
    log:
        "logs/{name}/plot_series.log",
    conda:
        "../envs/figures.yaml"
    params:
        **step("plot_series"),
    shell:
        RUN_STEP


rule describe_cover:
    input:
        series=rules.collect_series.output.series,
        plot=rules.plot_series.output.figure,
        endmembers=PRODUCTS.each_sensor(rules.select_endmembers.output.endmembers),
        maps=PRODUCTS.each_sensor(rules.map_fractions.output.figure),
        sheets=PRODUCTS.each_sensor(rules.plot_endmembers.output.figure),
    output:
        section="results/{name}/report/cover.json",
    log:
        "logs/{name}/describe_cover.log",
    conda:
        "../envs/raster.yaml"
    params:
        **step("describe_cover", has_dem=lambda wildcards: bool(RUNS[wildcards.name].dem)),
    shell:
        RUN_STEP


rule describe_scenes:
    input:
        catalogue=upstream(rules.catalogue_scenes.output.catalogue),
        pictures=PRODUCTS.each_date(rules.draw_scene.output.picture, "found", PRODUCTS.used),
    output:
        section="results/{name}/report/scenes.json",
    log:
        "logs/{name}/describe_scenes.log",
    conda:
        "../envs/raster.yaml"
    params:
        **step("describe_scenes"),
    shell:
        RUN_STEP


PRODUCTS.add_section(rules.describe_cover.output.section, STUDY.rivers)
PRODUCTS.add_section(rules.describe_scenes.output.section, STUDY.rivers)
