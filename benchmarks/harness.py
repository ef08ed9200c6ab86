"""What the benchmarks share."""

import resource
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def cpu_seconds(work: Callable[[], Any], repeats: int = 1) -> float:
    """The least of several runs."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def run_study(study: Mapping[str, Any], folder: Path, *arguments: str) -> float:
    """Run a study in `folder`, and return the CPU seconds of all its processes."""
    folder.mkdir(parents=True, exist_ok=True)
    path, text = folder / "study.yaml", yaml.safe_dump(study)
    if not path.exists() or path.read_text() != text:
        path.write_text(text)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "gravelbar", "run", str(path), *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stdout[-2000:] + done.stderr[-4000:])
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def print_table(title: str, rows: Sequence[Mapping[str, Any]]) -> None:
    """As Markdown."""
    print(f"\n{title}\n\n| {' | '.join(rows[0])} |\n|{'---|' * len(rows[0])}")
    for row in rows:
        print(f"| {' | '.join(map(str, row.values()))} |", flush=True)
