"""A job's per-date rasters, with the corridor that each sensor's lie on."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.fraction_files import date_and_sensor, read_fractions
from gravelbar.pixels import PixelSet


class DatedMaps:
    """In order of date and sensor. `zones` holds a raster for each sensor, by sensor name."""

    def __init__(self, paths: Sequence[Path], zones: Sequence[Path]) -> None:
        self.paths = sorted(paths, key=date_and_sensor)
        days, sensors = zip(*map(date_and_sensor, self.paths), strict=True)
        self.days, self.sensors = np.array(days, "datetime64[D]"), np.array(sensors)
        read = {path: read_corridor(path) for path in set(zones)}
        self.corridors = {s: read[p] for s, p in zip(sorted(set(sensors)), zones, strict=True)}
        self.grids = {sensor: corridor.mapped for sensor, corridor in self.corridors.items()}
        self.resolutions = np.array([self.grids[sensor].grid.resolution for sensor in sensors])

    def read(self, date: int, pixels: PixelSet) -> NDArray:
        return read_fractions(self.paths[date], pixels)

    def of_sensor(self, sensor: str) -> Iterator[NDArray]:
        return (
            self.read(n, self.grids[sensor])
            for n in range(len(self.paths))
            if self.sensors[n] == sensor
        )
