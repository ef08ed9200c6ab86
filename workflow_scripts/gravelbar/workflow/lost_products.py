"""A whole run makes again any product that was deleted.

Snakemake alone does so only if a stale job needs it, and would call a study without its maps
up to date.
"""

import re
from typing import Any

from snakemake.dag import DAG

_JUDGE_JOBS = DAG.update_needrun
# These may be deleted to free space, and come back when a stale job needs them.
_WORKING_FILE = re.compile(r"/(downloads|scenes|standardised)/\d{4}-\d\d-\d\d_[a-z]+(\.tif)?$")


def rebuild_lost_products() -> None:
    DAG.update_needrun = _judge_jobs


async def _judge_jobs(dag: Any, create_inventory: bool = False) -> None:
    if dag.targetrules:
        for job in [job for job in dag.jobs if not (dag.finished(job) or dag.is_running(job))]:
            for file in job.output:
                if _is_product(file) and not await file.exists():
                    dag.reason(job).missing_output.add(file)
    await _JUDGE_JOBS(dag, create_inventory)


def _is_product(file: str) -> bool:
    return file.startswith("results/") and not _WORKING_FILE.search(file)
