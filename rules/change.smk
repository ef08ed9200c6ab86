# Change between dates, change detection in any layer, and bars.

from gravelbar.workflow.change_inputs import image_files, only, reference_files

DETECTED_RIVERS = [name for name, river in STUDY.rivers.items() if river.change_detection]


rule map_change:
    input:
        fractions=PRODUCTS.each_date(FRACTIONS),
        uncertainty=PRODUCTS.each_date(UNCERTAINTY),
        zones=EACH_ZONES,
        proposed=rules.propose_pairs.output.pairs,
        gauge=RUNS.file("gauge"),
        references=lambda wildcards: reference_files(RUNS, wildcards.name),
    output:
        maps=directory("results/{name}/change/maps"),
        pairs="results/{name}/change/pairs.csv",
        transitions="results/{name}/change/transitions.csv",
    log:
        "logs/{name}/map_change.log",
    conda:
        "../envs/analysis.yaml"
    params:
        **step("map_change", "change"),
    shell:
        RUN_STEP


rule describe_change:
    input:
        maps=rules.map_change.output.maps,
        pairs=rules.map_change.output.pairs,
        transitions=rules.map_change.output.transitions,
        scenes=PRODUCTS.each_date(READY.scene),
        zones=EACH_ZONES,
    output:
        figures=directory("results/{name}/change/figures"),
        section="results/{name}/report/change.json",
    log:
        "logs/{name}/describe_change.log",
    conda:
        "../envs/figures.yaml"
    params:
        **step("describe_change", "change.possible", "change.real", "change.confidence"),
    shell:
        RUN_STEP


rule track_bars:
    input:
        fractions=PRODUCTS.each_date(FRACTIONS),
        zones=EACH_ZONES,
        centreline=rules.build_sections.output.centreline,
    output:
        outlines="results/{name}/bars.gpkg",
        bars="results/{name}/bars/bars.csv",
        dates="results/{name}/bars/dates.csv",
        lineage="results/{name}/bars/lineage.csv",
    log:
        "logs/{name}/track_bars.log",
    conda:
        "../envs/analysis.yaml"
    params:
        **step("track_bars", "bars"),
    shell:
        RUN_STEP


rule describe_bars:
    input:
        outlines=rules.track_bars.output.outlines,
        bars=rules.track_bars.output.bars,
        dates=rules.track_bars.output.dates,
        lineage=rules.track_bars.output.lineage,
        layout=LAYOUT,
        references=upstream(rules.choose_references.output.references),
        scenes=PRODUCTS.each_date(READY.scene),
        zones=EACH_ZONES,
    output:
        figure="results/{name}/bars/bars.png",
        section="results/{name}/report/bars.json",
    log:
        "logs/{name}/describe_bars.log",
    conda:
        "../envs/figures.yaml"
    params:
        **step("describe_bars"),
    shell:
        RUN_STEP


rule detect_river_change:
    input:
        scenes=PRODUCTS.each_date(READY.scene),
        fractions=PRODUCTS.each_date(FRACTIONS),
        zones=EACH_ZONES,
        series=rules.collect_series.output.series,
        references=upstream(rules.choose_references.output.references),
        land_use=RUNS.file("change_detection.land_use.path"),
    output:
        folder=directory("results/{name}/change/detection"),
    log:
        "logs/{name}/detect_river_change.log",
    wildcard_constraints:
        name=only(name for name in RUNS.settings if getattr(RUNS[name], "change_detection", 0)),
    conda:
        "../envs/analysis.yaml"
    params:
        **step("detect_river_change", "change_detection"),
    shell:
        RUN_STEP


rule detect_image_change:
    input:
        images=lambda wildcards: image_files(RUNS, wildcards.name),
        area=RUNS.file("area"),
        land_use=RUNS.file("land_use.path"),
    output:
        folder=directory("results/{name}/change/detection"),
    log:
        "logs/{name}/detect_image_change.log",
    wildcard_constraints:
        name=only(STUDY.image_series),
    conda:
        "../envs/analysis.yaml"
    params:
        **step(
            "detect_image_change",
            series=lambda wildcards: RUNS[wildcards.name].model_dump(mode="json"),
        ),
    shell:
        RUN_STEP


rule describe_detection:
    input:
        folder="results/{name}/change/detection",
    output:
        figures=directory("results/{name}/change/detection_figures"),
        section="results/{name}/report/detection.json",
    log:
        "logs/{name}/describe_detection.log",
    conda:
        "../envs/figures.yaml"
    params:
        **step("describe_detection"),
    shell:
        RUN_STEP


PRODUCTS.add_section(rules.describe_change.output.section, STUDY.rivers)
PRODUCTS.add_section(rules.describe_bars.output.section, STUDY.rivers)
PRODUCTS.add_section(
    rules.describe_detection.output.section, [*DETECTED_RIVERS, *STUDY.image_series]
)
