# The study, and the helpers that every rule file uses.

import sys
from pathlib import Path

# A checkout runs its own package, installed or not.
sys.path.insert(0, str(Path(str(workflow.current_basedir)).parent / "workflow_scripts"))

from snakemake.settings.types import DeploymentMethod

from gravelbar.study.river import River
from gravelbar.workflow.caching import keep_answers
from gravelbar.workflow.checkpoints import repair_checkpoints
from gravelbar.workflow.configuration import study_of
from gravelbar.workflow.lost_products import rebuild_lost_products
from gravelbar.workflow.products import Products
from gravelbar.workflow.runs import Runs
from gravelbar.workflow.scheduling import repair_scheduler
from gravelbar.workflow.steps import RUN_STEP, Steps

repair_checkpoints()
repair_scheduler()
rebuild_lost_products()
keep_answers()
STUDY = study_of(config, workflow.configfiles)
RUNS = Runs(STUDY)
PRODUCTS = Products(RUNS, rules, checkpoints)
step = Steps(RUNS, DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method)
upstream = PRODUCTS.upstream
# For the rules whose paths a catchment uses too.
RIVER_NAMES = RUNS.pattern(River)


wildcard_constraints:
    name=RUNS.pattern(),
    date=r"\d\d\d\d-\d\d-\d\d",
    sensor="msi|oli|etm|tm",
    resolution=r"\d+",
