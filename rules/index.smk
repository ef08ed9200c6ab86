# What makes results/ describe itself, and what a run does at its start and end.

from gravelbar.workflow.locking import announce
from gravelbar.workflow.summary import closing_summary


rule index_results:
    input:
        sections=PRODUCTS.all_sections,
    output:
        catalogue=directory("results/stac"),
        format="results/format.json",
    log:
        "logs/index_results.log",
    conda:
        "../envs/analysis.yaml"
    params:
        **step(
            "index_results",
            title=lambda wildcards: STUDY.title,
            names=lambda wildcards: [name for name in RUNS.settings if "/" not in name],
        ),
    shell:
        RUN_STEP


HELD_LOCKS = []


onstart:
    HELD_LOCKS.append(announce(Path.cwd()))


onsuccess:
    if "study" not in config:  # `gravelbar run` prints it, also when nothing was stale
        print(closing_summary(Path.cwd()), end="", file=sys.stderr)
