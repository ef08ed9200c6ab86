"""The rasters and layers of a pair of dates."""

from pathlib import Path

import numpy as np

from gravelbar.change.fractions import Criteria, FractionChange
from gravelbar.endmembers import CLASSES
from gravelbar.io.geotiffs import write_pixels
from gravelbar.io.rasters import read_pixels
from gravelbar.pixels import PixelSet

_NO_LEVEL = -128


def write_change(folder: Path, change: FractionChange) -> None:
    values = np.hstack([change.difference, change.sd]).astype(np.float32)
    values[~change.observed] = np.nan
    names = [*CLASSES, *(f"{cover}_sd" for cover in CLASSES)]
    write_pixels(folder / "differences.tif", change.pixels, values, names)

    beyond = np.where(np.abs(change.z) >= change.criteria.critical_z, np.sign(change.z), 0)
    levels = np.hstack([change.criteria.level(change.difference), beyond]).astype(np.int16)
    levels[~change.observed] = _NO_LEVEL
    names = [*CLASSES, *(f"{cover}_significant" for cover in CLASSES)]
    write_pixels(
        folder / "levels.tif", change.pixels, levels, names, _NO_LEVEL, overviews="nearest"
    )


def read_change(folder: Path, pixels: PixelSet, criteria: Criteria) -> FractionChange:
    difference, sd = np.hsplit(read_pixels(folder / "differences.tif", pixels), 2)
    return FractionChange(pixels, difference, sd, criteria)
