# Making dates comparable, and the final list of scenes.

from gravelbar.workflow.preprocess_inputs import Partners

PARTNERS = Partners(RUNS, PRODUCTS)
REGISTRATION = "results/{name}/registration/{date}_{sensor}.json"
STANDARDISED = "results/{name}/standardised/{date}_{sensor}.tif"


checkpoint choose_anchor:
    input:
        references=upstream(rules.choose_references.output.references),
    output:
        anchor="results/{name}/registration/anchor.json",
    log:
        "logs/{name}/choose_anchor.log",
    conda:
        "../envs/raster.yaml"
    params:
        **step("choose_anchor", "registration.reference_sensor"),
    shell:
        RUN_STEP


rule place_tie_points:
    input:
        files=SOURCE_FILES,
        scene=upstream(rules.read_scene.output.scene),
        zones=ZONES,
        stable_points=RUNS.file("registration.stable_points"),
    output:
        image="results/{name}/registration/chips/{date}_{sensor}_{resolution}m.tif",
        places="results/{name}/registration/chips/{date}_{sensor}_{resolution}m.json",
    log:
        "logs/{name}/place_tie_points/{date}_{sensor}_{resolution}m.log",
    conda:
        "../envs/analysis.yaml"
    params:
        **step("place_tie_points", "registration.tie_points", acquisition=PRODUCTS.acquisition),
    shell:
        RUN_STEP


rule register_scene:
    input:
        files=SOURCE_FILES,
        scene=upstream(rules.read_scene.output.scene),
        record=upstream(rules.read_scene.output.record),
        zones=ZONES,
        image=PARTNERS.to_register(rules.place_tie_points.output.image),
        places=PARTNERS.to_register(rules.place_tie_points.output.places),
        partner=PARTNERS.to_register(REGISTRATION),
    output:
        record=REGISTRATION,
    log:
        "logs/{name}/register_scene/{date}_{sensor}.log",
    conda:
        "../envs/raster.yaml"
    params:
        **step(
            "register_scene",
            "registration.mode",
            "registration.model",
            "registration.max_shift_m",
            acquisition=PRODUCTS.acquisition,
        ),
    shell:
        RUN_STEP


checkpoint settle_position:
    input:
        records=PRODUCTS.each_date(REGISTRATION, "readable", PARTNERS.anchor),
    output:
        position="results/{name}/registration/position.json",
    log:
        "logs/{name}/settle_position.log",
    conda:
        "../envs/raster.yaml"
    params:
        **step("settle_position"),
    shell:
        RUN_STEP


rule prepare_terrain:
    input:
        dem=RUNS.file("dem"),
        zones=upstream(rules.rasterise_corridor.output.zones),
    output:
        near="results/{name}/terrain/elevation_{resolution}m.tif",
        far="results/{name}/terrain/ridges_for_{resolution}m.tif",
    log:
        "logs/{name}/prepare_terrain_{resolution}m.log",
    conda:
        "../envs/raster.yaml"
    params:
        **step("prepare_terrain"),
    shell:
        RUN_STEP


rule standardise_scene:
    input:
        files=SOURCE_FILES,
        scene=upstream(rules.read_scene.output.scene),
        record=upstream(rules.read_scene.output.record),
        zones=ZONES,
        registration=upstream(REGISTRATION),
        settled=PARTNERS.await_position,
        near=PARTNERS.with_dem(rules.prepare_terrain.output.near),
        far=PARTNERS.with_dem(rules.prepare_terrain.output.far),
        reference=PARTNERS.to_standardise(STANDARDISED),
    output:
        scene=STANDARDISED,
        record="results/{name}/standardised/{date}_{sensor}.json",
    log:
        "logs/{name}/standardise_scene/{date}_{sensor}.log",
    conda:
        "../envs/raster.yaml"
    params:
        **step(
            "standardise_scene",
            "resampling",
            "sharpen",
            "atmosphere",
            "topography",
            standardisation=PARTNERS.standardisation,
            position=PARTNERS.position,
            acquisition=PRODUCTS.acquisition,
        ),
    shell:
        RUN_STEP


# The scene and record of each readable date, ready for analysis.
READY = rules.standardise_scene.output


checkpoint catalogue_scenes:
    input:
        records=PARTNERS.final_records(READY.record, rules.read_scene.output.record),
        references=upstream(rules.choose_references.output.references),
    output:
        catalogue="results/{name}/scenes.csv",
    log:
        "logs/{name}/catalogue_scenes.log",
    wildcard_constraints:
        name=RIVER_NAMES,
    conda:
        "../envs/raster.yaml"
    params:
        **step("catalogue_scenes"),
    shell:
        RUN_STEP


rule tabulate_preprocessing:
    input:
        registrations=PRODUCTS.each_date(REGISTRATION, "readable", PRODUCTS.used),
        records=PRODUCTS.each_date(READY.record),
    output:
        registration="results/{name}/registration.csv",
        tie_points="results/{name}/registration/tie_points.csv",
        atmosphere="results/{name}/standardised/atmosphere.csv",
        terrain_shadow="results/{name}/standardised/terrain_shadow.csv",
        topography="results/{name}/standardised/topography.csv",
        standardisation="results/{name}/standardised/standardisation.csv",
    log:
        "logs/{name}/tabulate_preprocessing.log",
    conda:
        "../envs/raster.yaml"
    params:
        **step("tabulate_preprocessing"),
    shell:
        RUN_STEP


rule describe_preprocessing:
    input:
        **{name: upstream(table) for name, table in rules.tabulate_preprocessing.output.items()},
    output:
        section="results/{name}/report/preprocessing.json",
        figures=directory("results/{name}/figures/preprocessing"),
    log:
        "logs/{name}/describe_preprocessing.log",
    conda:
        "../envs/figures.yaml"
    params:
        **step("describe_preprocessing", "registration.max_shift_m"),
    shell:
        RUN_STEP


PRODUCTS.add_section(rules.describe_preprocessing.output.section, STUDY.rivers)
