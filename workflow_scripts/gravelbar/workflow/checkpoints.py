"""A replacement for how Snakemake 9 follows a chain of checkpoints.

Its own has three faults, each of which leaves wrong results or reruns good ones:

- a checkpoint passes for up to date while an earlier one still hides its inputs;
- a job that turns up after its checkpoint has passed waits for ever, and passes for up to date;
- a job that was stale only because its input waited for a checkpoint stays stale.

tests/workflow/test_staleness.py guards all three.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from snakemake.dag import DAG
from snakemake.io import is_flagged


def repair_checkpoints() -> None:
    DAG.update_checkpoint_dependencies = _expand


async def _expand(dag: Any, jobs: Iterable[Any] | None = None) -> bool:
    """Give the jobs that wait for passed checkpoints their real inputs, until none is left."""
    if jobs is not None and not any(job.is_checkpoint for job in jobs):
        return False
    updated = False
    dag.workflow.checkpoints.created_output.update(dag._evicted_checkpoint_outputs)
    waiting = _waiting(dag)
    settled: set[Any] = set()
    while released := await _released(dag, waiting):
        updated = True
        await _settle(dag, waiting, settled)
        for job in released:
            await dag.replace_job(job, await job.updated(), recursive=False)
        for job in dag.needrun_jobs():
            if not dag.is_running(job):
                dag.reason(job).updated_input_run.clear()
        if waiting := _waiting(dag):
            with _passing_over(dag, settled):
                await dag.update_needrun()
    if updated:
        dag.set_until_jobs()
        dag.delete_omitfrom_jobs()
        with _passing_over(dag, settled):
            await dag.postprocess_after_update()
    return updated


async def _settle(dag: Any, waiting: Iterable[Any], settled: set[Any]) -> None:
    """Add the jobs that no later checkpoint can make stale: whole and up to date, as is all
    that they rest on."""
    doubtful = [*waiting, *dag.needrun_jobs()]
    unsettled = [job for job in dag.jobs if job not in settled and not dag.finished(job)]
    for job in unsettled:
        if not all([await file.exists() for file in job.output]):
            doubtful.append(job)
    settled.update(set(unsettled).difference(dag.bfs(dag.depending, *doubtful)))


@contextmanager
def _passing_over(dag: Any, jobs: set[Any]) -> Iterator[None]:
    """Snakemake judges every job anew at each checkpoint, unless it has finished."""
    dag._finished |= jobs
    try:
        yield
    finally:
        dag._finished -= jobs
        dag._len = len(dag._finished | dag._needrun)


def _waiting(dag: Any) -> dict[Any, set[Any]]:
    """Each waiting job, and the checkpoints that it waits for."""
    waiting: dict[Any, set[Any]] = {}
    for checkpoint in (job for job in dag.jobs if job.is_checkpoint):
        awaited = checkpoint.output[0]
        for job in dag.depending[checkpoint]:
            if any(is_flagged(file, "checkpoint_target") and file == awaited for file in job.input):
                waiting.setdefault(job, set()).add(checkpoint)
    return waiting


async def _released(dag: Any, waiting: dict[Any, set[Any]]) -> list[Any]:
    undecided = set(dag.bfs(dag.depending, *waiting))
    passed, lost = set(), False
    for job in [job for job in dag.jobs if job.is_checkpoint]:
        if dag.finished(job) or not (dag.needrun(job) or job in undecided):
            if missing := [file for file in job.output if not await file.exists()]:
                if any(job in awaited for awaited in waiting.values()):
                    dag.reason(job).missing_output.update(missing)
                    lost = True
            else:
                passed.add(job)
                dag.workflow.checkpoints.created_output.update(job.output)
    if lost:
        await dag.postprocess_after_update()
    return [job for job, awaited in waiting.items() if awaited & passed]
