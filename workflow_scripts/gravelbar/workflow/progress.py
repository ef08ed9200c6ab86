"""Snakemake's messages as a progress bar, and on failure as the cause and the log's path."""

import re
import sys
from collections.abc import Iterable
from pathlib import Path

from tqdm import tqdm

_STEPS = re.compile(r"(\d+) of (\d+) steps")
_RULE = re.compile(r"(?:local)?(?:rule|checkpoint) (\w+):")
_FAILED_JOB = re.compile(
    r"^\s*(?:Error in )?rule (\w+):\n(?:[ \t]+\S.*\n)*?[ \t]+log: (logs/.*?\.log)\b.* \(check log",
    re.M,
)
_LOG_LINES, _TAIL_LINES, _SHOWN_JOBS = 25, 15, 3
_SECONDS_BETWEEN_LINES = 30  # when the output is a file


def follow(lines: Iterable[str]) -> str:
    """Show the progress of a run from its messages, and return them all."""
    kept, bar = [], None
    try:
        for line in lines:
            kept.append(line)
            if (rule := _RULE.match(line)) and bar is not None:
                bar.set_postfix_str(rule[1], refresh=False)
            elif steps := _STEPS.match(line):
                bar = _new_bar() if bar is None else bar
                bar.total = int(steps[2])  # grows as the scenes become known
                bar.update(int(steps[1]) - bar.n)
    finally:
        if bar is not None:
            bar.close()
    return "".join(kept)


def explain_failure(messages: str, workdir: Path) -> str:
    failed = dict.fromkeys(_FAILED_JOB.findall(messages))
    parts = []
    for rule, log in list(failed)[:_SHOWN_JOBS]:
        path = workdir / log
        said = path.read_text(errors="replace").splitlines() if path.is_file() else []
        said = said[-_LOG_LINES:] or [
            "It left no message. The memory or the disk may have run out."
        ]
        parts.append("\n".join([f"The step {rule} failed.", *said, f"Log: {path}"]))
    if not parts:
        parts = [_own_error(messages)]
    parts.append("Finished results are kept: the same command goes on from here.")
    return "\n\n".join(parts)


def _own_error(messages: str) -> str:
    if "No space left on device" in messages:
        return "Error: the disk is full. Free some space."
    if (start := messages.rfind("\nError: ")) >= 0:
        return messages[start:].strip()
    return "\n".join(messages.strip().splitlines()[-_TAIL_LINES:])


def _new_bar() -> tqdm:
    return tqdm(
        bar_format="{percentage:3.0f}% |{bar:30}| {n}/{total} jobs, {elapsed}{postfix}",
        total=1,
        mininterval=0.2 if sys.stderr.isatty() else _SECONDS_BETWEEN_LINES,
        maxinterval=_SECONDS_BETWEEN_LINES,
    )
