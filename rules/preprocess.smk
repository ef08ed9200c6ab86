# Making dates comparable, and the final list of scenes.

# The scene and record of each readable date, ready for analysis.
READY = rules.read_scene.output


checkpoint catalogue_scenes:
    input:
        records=PRODUCTS.each_date(rules.read_scene.output.record, "found"),
        references=upstream(rules.choose_references.output.references),
    output:
        catalogue="results/{name}/scenes.csv",
    log:
        "logs/{name}/catalogue_scenes.log",
    conda:
        "../envs/raster.yaml"
    params:
        **step("catalogue_scenes"),
    shell:
        RUN_STEP
