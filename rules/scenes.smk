# Finding scenes and putting them on the grid.

from gravelbar.workflow.scene_inputs import scene_files_stamp


checkpoint find_scenes:
    input:
        scenes=RUNS.file("scenes"),
        layout=LAYOUT,
    output:
        inventory="results/{name}/scenes/inventory.json",
    log:
        "logs/{name}/find_scenes.log",
    conda:
        "../envs/analysis.yaml"
    params:
        **step("find_scenes", stamp=lambda w: scene_files_stamp(RUNS[w.name].scenes)),
    shell:
        RUN_STEP


SOURCE_FILES = lambda wildcards: PRODUCTS.acquisition(wildcards)["files"]


rule read_scene:
    input:
        files=SOURCE_FILES,
        zones=ZONES,
    output:
        scene="results/{name}/scenes/{date}_{sensor}.tif",
        record="results/{name}/scenes/{date}_{sensor}.json",
    log:
        "logs/{name}/read_scene/{date}_{sensor}.log",
    conda:
        "../envs/raster.yaml"
    params:
        **step("read_scene", "resampling", "clouds", acquisition=PRODUCTS.acquisition),
    shell:
        RUN_STEP


checkpoint choose_references:
    input:
        records=PRODUCTS.each_date(rules.read_scene.output.record, "found"),
    output:
        references="results/{name}/scenes/references.json",
    log:
        "logs/{name}/choose_references.log",
    conda:
        "../envs/raster.yaml"
    params:
        **step("choose_references", "reference"),
    shell:
        RUN_STEP
