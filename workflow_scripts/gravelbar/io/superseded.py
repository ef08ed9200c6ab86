"""Setting aside the maps of dates that a study no longer uses."""

from collections.abc import Sequence
from pathlib import Path


def set_aside_others(current: Sequence[Path]) -> None:
    """Move the other rasters of these files' folder to superseded/, so none passes for a result."""
    folder, names = current[0].parent, {path.name for path in current}
    for path in folder.glob("????-??-??_*.tif"):
        if path.name not in names:
            aside = folder.with_name("superseded") / folder.name
            aside.mkdir(parents=True, exist_ok=True)
            path.replace(aside / path.name)
