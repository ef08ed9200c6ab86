"""Show that each environment's pins suffice, where no conda channel can be reached.

    python tools/prove_environments.py SCRATCH FINISHED_WORKDIR_OR_TEST ...

Makes a virtual environment from each one's pins alone. Then repeats one job of every rule of the
finished runs in it, on a copy, and compares the outputs byte for byte. For rules that need a
server, name a test as `file::name`: its runs are repeated while its server is still up.
"""

import filecmp
import json
import shlex
import shutil
import subprocess
import sys
import venv
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from environments import ROOT, requirements, rule_environments

# Styles are added to a job's folder by a later job, and the two lists hold full paths.
NOT_COMPARED = ("*.qml", "inventory.json", "photos/list.json")


def python_of(environment: str, scratch: Path) -> Path:
    python = scratch / environment / "bin" / "python"
    if not python.exists():
        venv.create(scratch / environment)
        pins = [f"{name}=={version}" for name, version in requirements(environment).items()]
        install = ["install", "--quiet", "--no-compile", "--constraint", ROOT / "envs" / "pins.txt"]
        subprocess.run(
            [sys.executable, "-m", "pip", "--python", python, *install, *pins], check=True
        )
    return python


def commands(workdir: Path) -> dict[str, str]:
    """One command of each rule, as Snakemake recorded it."""
    files = sorted(filter(Path.is_file, (workdir / ".snakemake" / "metadata").rglob("*")))
    records = (json.loads(path.read_text()) for path in files)
    return {record["rule"]: record["shellcmd"] for record in records if record.get("shellcmd")}


def differing(one: Path, other: Path) -> list[Path]:
    files = (path.relative_to(one) for path in one.rglob("[!.]*") if path.is_file())
    files = (file for file in files if not any(map(file.match, NOT_COMPARED)))
    return [f for f in files if not ((other / f).exists() and filecmp.cmp(one / f, other / f))]


def _asks_for(environment: str, command: str) -> bool:
    return f'"{environment}": true' in command or f': "{environment}"' in command


class Proof:
    def __init__(self, scratch: Path) -> None:
        self.scratch, self.waiting, self.failures = scratch, rule_environments(), 0

    def repeat(self, workdir: Path) -> None:
        copy = self.scratch / "work"
        shutil.rmtree(copy, ignore_errors=True)
        shutil.copytree(workdir, copy)
        for rule, command in commands(workdir).items():
            if rule not in self.waiting:
                continue
            _, names = self.waiting.pop(rule)
            # A rule's other environments are named after the setting that asks for them.
            name = next((name for name in names[1:] if _asks_for(name, command)), names[0])
            status = _run(command, python_of(name, self.scratch), copy)
            changed = differing(workdir / "results", copy / "results")
            self.failures += bool(status or changed)
            outcome = "FAILED" if status else changed or "same bytes"
            print(f"{rule} in {name}: {outcome}", flush=True)
            for file in changed:
                (copy / "results" / file).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(workdir / "results" / file, copy / "results" / file)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: Any) -> Iterator[None]:
        yield
        for state in item.funcargs["tmp_path"].rglob(".snakemake"):
            self.repeat(state.parent)


def _run(command: str, python: Path, workdir: Path) -> int:
    """Without its earlier output files, which a job might keep."""
    job, _, launch = command.rpartition(" | ")
    for paths in json.loads(shlex.split(job)[-1])["output_files"].values():
        for path in filter(Path.is_file, map(workdir.joinpath, paths)):
            path.unlink()
    swapped = f"{job} | {python} {launch.partition(' ')[2]}"
    return subprocess.run(["bash"], input=swapped, text=True, cwd=workdir, check=False).returncode


def main(scratch: str, *sources: str) -> int:
    proof = Proof(Path(scratch).absolute())
    for source in sources:
        if "::" in source:
            proof.failures += bool(pytest.main(["-qs", source], [proof]))
        else:
            proof.repeat(Path(source).absolute())
    print(f"{proof.failures} failed. Not in these runs: {', '.join(proof.waiting) or 'none'}")
    return bool(proof.failures)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
