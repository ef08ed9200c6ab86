"""A cheap sign that files have changed, even for older ones."""

from collections.abc import Iterable
from pathlib import Path


def stamp_of(files: Iterable[Path | str]) -> str:
    return " ".join(map(_stamp, files))


def _stamp(file: Path | str) -> str:
    try:
        status = Path(file).stat()
    except OSError:
        return "absent"
    return f"{status.st_size}@{status.st_mtime_ns}"
