# Section maps.

FROM_OPENSTREETMAP = lambda wildcards: bool(getattr(RUNS[wildcards.name], "openstreetmap", None))


rule draw_atlas:
    input:
        **rules.build_sections.output,
        series=rules.collect_series.output.series,
        scenes=PRODUCTS.each_date(READY.scene),
        fractions=PRODUCTS.each_date(FRACTIONS),
        zones=EACH_ZONES,
    output:
        atlas="results/{name}/sections/atlas.pdf",
        index="results/{name}/sections/index_map.png",
        section="results/{name}/report/atlas.json",
    log:
        "logs/{name}/draw_atlas.log",
    conda:
        "../envs/figures.yaml"
    params:
        **step("draw_atlas", "atlas.dates", openstreetmap=FROM_OPENSTREETMAP),
    shell:
        RUN_STEP


PRODUCTS.add_section(rules.draw_atlas.output.section, STUDY.rivers)
