# River outlines from OpenStreetMap.

OUTLINE_SOURCES = {
    source.key: source.model_dump()
    for run in RUNS.settings.values()
    if (source := getattr(run, "openstreetmap", None))
}
OUTLINE_SOURCE = lambda wildcards: OUTLINE_SOURCES[wildcards.query]


wildcard_constraints:
    query="|".join(OUTLINE_SOURCES) or "(?!)",


# The folder is named after the settings, so only other settings ask again: not new code.
rule query_openstreetmap:
    output:
        reply="results/openstreetmap/{query}/reply.json",
    log:
        "logs/openstreetmap/query_{query}.log",
    conda:
        "../envs/analysis.yaml"
    resources:
        downloads=1,
    params:
        command=step("query_openstreetmap", source=OUTLINE_SOURCE)["command"],
    shell:
        RUN_STEP


rule outline_river:
    input:
        reply=rules.query_openstreetmap.output.reply,
    output:
        outline="results/openstreetmap/{query}/outline.gpkg",
        course="results/openstreetmap/{query}/course.gpkg",
    log:
        "logs/openstreetmap/outline_{query}.log",
    conda:
        "../envs/analysis.yaml"
    params:
        **step("outline_river", source=OUTLINE_SOURCE),
    shell:
        RUN_STEP
