"""A river's per-date files and each sensor's pixels, for jobs that look at many dates."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from gravelbar.corridor import Corridor
from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.fraction_files import date_and_sensor


def by_scene(paths: Iterable[Path]) -> dict[tuple[str, str], Path]:
    return dict(sorted((date_and_sensor(path), path) for path in paths))


def read_corridors(zones: Sequence[Path], scenes: Iterable[tuple[str, str]]) -> dict[str, Corridor]:
    """By sensor; `zones` are in the order of their names. Sensors on one grid share one object."""
    corridors = {path: read_corridor(path) for path in set(zones)}
    sensors = sorted({sensor for _, sensor in scenes})
    return {sensor: corridors[path] for sensor, path in zip(sensors, zones, strict=True)}
