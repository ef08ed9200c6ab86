"""Show that each environment's pins suffice, where no conda channel can be reached.

    python tools/prove_environments.py SCRATCH FINISHED_WORKDIR ...

Makes a virtual environment from each one's pins alone. Then repeats one job of every rule of the
finished runs in it, on a copy, and compares the outputs byte for byte.
"""

import filecmp
import json
import shutil
import subprocess
import sys
import venv
from pathlib import Path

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


def main(scratch: Path, *workdirs: Path) -> int:
    waiting, failures = rule_environments(), 0
    for workdir in workdirs:
        copy = scratch / "work"
        shutil.rmtree(copy, ignore_errors=True)
        shutil.copytree(workdir, copy)
        for rule, command in commands(workdir).items():
            if rule not in waiting:
                continue
            _, names = waiting.pop(rule)
            # A rule's other environments are named after the setting that asks for them.
            name = next((name for name in names[1:] if _asks_for(name, command)), names[0])
            job, _, launch = command.rpartition(" | ")
            swapped = f"{job} | {python_of(name, scratch)} {launch.partition(' ')[2]}"
            status = subprocess.run(
                ["bash"], input=swapped, text=True, cwd=copy, check=False
            ).returncode
            changed = differing(workdir / "results", copy / "results")
            failures += bool(status or changed)
            print(
                f"{rule} in {name}: {'FAILED' if status else changed or 'same bytes'}", flush=True
            )
            for file in changed:
                (copy / "results" / file).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(workdir / "results" / file, copy / "results" / file)
    print(f"{failures} failed. Not in these runs: {', '.join(waiting) or 'none'}")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(*(Path(argument).absolute() for argument in sys.argv[1:])))
