"""Reading a date for a map."""

from collections.abc import Sequence
from pathlib import Path

from gravelbar.bands import VISIBLE_BANDS
from gravelbar.dated_cover import DatedCover
from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.fraction_files import date_and_sensor, read_fractions
from gravelbar.io.rasters import raster_info
from gravelbar.io.scene_files import read_stored_scene


def read_dated_cover(scene: Path, fractions: Path, zones: Sequence[Path]) -> DatedCover:
    """Of `zones`, the raster on the date's grid is used."""
    grid = raster_info(fractions).grid
    corridor = read_corridor(next(path for path in zones if raster_info(path).grid == grid))
    visible = read_stored_scene(scene, corridor.pixels, VISIBLE_BANDS)
    day, sensor = date_and_sensor(fractions)
    return DatedCover(day, sensor, corridor, visible, read_fractions(fractions, corridor.mapped))
