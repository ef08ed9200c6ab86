"""Fraction maps."""

from pathlib import Path

from numpy.typing import NDArray

from gravelbar.endmembers import CLASSES
from gravelbar.io.geotiffs import write_pixels
from gravelbar.io.rasters import read_pixels
from gravelbar.pixels import PixelSet

FRACTION_BANDS = (*CLASSES, "rmse")


def write_fractions(path: Path, pixels: PixelSet, fractions: NDArray) -> None:
    write_pixels(path, pixels, fractions, FRACTION_BANDS)


def read_fractions(path: Path, pixels: PixelSet) -> NDArray:
    """(pixels, 3): gravel, vegetation and water; NaN where unobserved."""
    return read_pixels(path, pixels, [1, 2, 3])


def date_and_sensor(path: Path) -> tuple[str, str]:
    """Of any per-date product, from its name."""
    day, _, sensor = path.stem.partition("_")
    return day, sensor
