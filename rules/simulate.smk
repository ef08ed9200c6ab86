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
