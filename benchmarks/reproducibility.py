"""Whether every analysis gives the same bytes on one core and on many.

python benchmarks/reproducibility.py WORKDIR [PART ...]
"""

import filecmp
import shutil
import sys
from pathlib import Path
from typing import Any

import yaml
from harness import run_parts, run_study

EXAMPLES = Path(__file__).resolve().parents[1] / "config" / "examples"
MANY = 4
# They hold the times of the input files, which each run simulates anew.
LISTS_OF_INPUTS = "inventory.json", "list.json"


def compare(name: str, study: dict[str, Any], workdir: Path) -> None:
    folder, first = workdir / name, workdir / f"{name}_on_one_core"
    for old in (folder, first):
        shutil.rmtree(old, ignore_errors=True)
    run_study(study, folder, "--cores", "1")
    folder.rename(first)
    run_study(study, folder, "--cores", str(MANY))
    files = {p.relative_to(top) for top in (first, folder) for p in top.glob("results/**/*.*")}
    files = {f for f in files if f.name not in LISTS_OF_INPUTS and not (first / f).is_dir()}
    _, different, missing = filecmp.cmpfiles(first, folder, files, shallow=False)
    if different or missing:
        sys.exit(f"{name}: these differ: {sorted(map(str, different + missing))}")
    print(f"{name}: the same {len(files)} files on 1 and {MANY} cores", flush=True)


def example(name: str, workdir: Path) -> None:
    compare(name, yaml.safe_load((EXAMPLES / f"{name}.yaml").read_text()), workdir)


def river(workdir: Path) -> None:
    study = yaml.safe_load((EXAMPLES / "validated_river.yaml").read_text())
    study["rivers"]["simulated_reach"]["solver_threads"] = MANY
    compare("river", study, workdir)


def catchment(workdir: Path) -> None:
    example("catchment", workdir)


def riverscape(workdir: Path) -> None:
    example("riverscape", workdir)


def grain_survey(workdir: Path) -> None:
    example("grain_survey", workdir)


if __name__ == "__main__":
    run_parts(__doc__, river, catchment, riverscape, grain_survey)
