# The page that ties a study together.


rule write_report:
    input:
        sections=PRODUCTS.all_sections,
    output:
        report="results/report.html",
        summary="results/summary.txt",
    log:
        "logs/write_report.log",
    conda:
        "../envs/figures.yaml"
    params:
        **step(
            "write_report",
            title=lambda wildcards: STUDY.title,
            simulated=[name for name in RUNS.settings if RUNS.is_simulated(name)],
        ),
    shell:
        RUN_STEP
