# Inputs for a river that has `simulate:`.


rule simulate_river:
    output:
        corridor="results/{name}/simulated/corridor.gpkg",
        scenes="results/{name}/simulated/scenes.csv",
        dem="results/{name}/simulated/dem.tif",
        gauge="results/{name}/simulated/gauge.csv",
        sites="results/{name}/simulated/sites.gpkg",
        orthophoto="results/{name}/simulated/orthophoto.tif",
        cover="results/{name}/simulated/orthophoto_cover.tif",
        samples="results/{name}/simulated/samples.gpkg",
        events="results/{name}/simulated/true_events.csv",
        images=directory("results/{name}/simulated/images"),
        truth=directory("results/{name}/simulated/truth"),
    log:
        "logs/{name}/simulate_river.log",
    conda:
        "../envs/analysis.yaml"
    params:
        **step("simulate_river", "simulate"),
    shell:
        RUN_STEP


rule simulate_toa_scenes:
    output:
        scenes="results/{name}/simulated/toa/scenes.csv",
        images=directory("results/{name}/simulated/toa/images"),
    log:
        "logs/{name}/simulate_toa_scenes.log",
    conda:
        "../envs/analysis.yaml"
    params:
        **step("simulate_toa_scenes", "simulate"),
    shell:
        RUN_STEP


rule simulate_references:
    output:
        orthophoto="results/{name}/simulated/{date}/orthophoto.tif",
        cover="results/{name}/simulated/{date}/cover.tif",
        points="results/{name}/simulated/{date}/points.gpkg",
        field_plots="results/{name}/simulated/{date}/field_plots.gpkg",
        training="results/{name}/simulated/{date}/training.gpkg",
    log:
        "logs/{name}/simulate_references/{date}.log",
    conda:
        "../envs/analysis.yaml"
    params:
        **step("simulate_references", "simulate"),
    shell:
        RUN_STEP
