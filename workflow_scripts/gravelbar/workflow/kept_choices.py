"""Choices that outlast their job's reruns, so that a new scene leaves the old dates alone.

They lie beside the job's output and are not declared, because Snakemake deletes declared outputs
before each run of the job.
"""

from pathlib import Path
from typing import Any

from gravelbar.io.records import read_record, write_record
from gravelbar.workflow.job import Job
from gravelbar.workflow.staging import staged, staging


def kept_choice(job: Job, output: str) -> dict[str, Any]:
    """Empty on the first run."""
    path = _path(job, output)
    return read_record(path) if path.exists() else {}


def keep_choice(job: Job, output: str, choice: dict[str, Any]) -> None:
    path = _path(job, output)
    with staging([path]):
        write_record(staged(path), choice)


def _path(job: Job, output: str) -> Path:
    return job.published(output).with_name(f"kept_{output}.json")
