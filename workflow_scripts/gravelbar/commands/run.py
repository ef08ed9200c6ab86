"""`gravelbar run`: the workflow, from an installed package."""

import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from gravelbar.io.records import write_record
from gravelbar.io.study_files import read_study
from gravelbar.workflow.location import WORKFLOW
from gravelbar.workflow.summary import closing_summary

_RUNS_NOTHING = {"-n", "--dry-run", "--dryrun", "--dag", "--rulegraph", "--summary", "--list-rules"}


def run(study: Path, workdir: Path | None, cores: str, snakemake_arguments: Sequence[str]) -> int:
    study = study.absolute()
    read_study(study)
    workdir = (workdir or study.parent).absolute()
    # Only the study's path, so that its one reader also serves the jobs on a cluster.
    pointer = workdir / ".snakemake" / "gravelbar.json"
    pointer.parent.mkdir(parents=True, exist_ok=True)
    write_record(pointer, {"study": study})
    command = [
        *(sys.executable, "-m", "snakemake", "--snakefile", WORKFLOW / "Snakefile"),
        *("--configfile", pointer, "--directory", workdir, "--cores", cores),
        *snakemake_arguments,
    ]
    status = subprocess.run(list(map(str, command)), check=False).returncode
    if status == 0 and not _RUNS_NOTHING & set(snakemake_arguments):
        print(closing_summary(workdir), end="")
    return status
