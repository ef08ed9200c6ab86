"""Slope, height above the channel and the valley bottom."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from gravelbar.grid import Grid
from gravelbar.riverscape.channel import BaseLevel

_LATTICE_M = 4  # the base level is smooth, so finer cells interpolate it


def slope_degrees(elevation: NDArray, cell_m: float) -> NDArray:
    """Zevenbergen and Thorne's slope, without the outer cells. One-sided beside a gap."""
    middle = elevation[1:-1, 1:-1]
    sides = (elevation[1:-1, :-2], elevation[1:-1, 2:]), (elevation[:-2, 1:-1], elevation[2:, 1:-1])
    rises = []
    for before, after in sides:
        one_sided = np.where(np.isnan(after), middle - before, after - middle)
        rises.append(np.where(np.isnan(after - before), one_sided, (after - before) / 2))
    slope = np.degrees(np.arctan(np.hypot(*rises) / cell_m))
    return np.where(np.isnan(middle), np.nan, slope).astype(np.float32)


def base_level_on(grid: Grid, base: BaseLevel) -> tuple[NDArray, NDArray]:
    """`BaseLevel.at` for every cell."""
    step = max(int(_LATTICE_M / grid.resolution), 1)
    rows, cols = (np.arange(0, side + step, step) for side in grid.shape)
    level, void = base.at(*grid.centres(rows[:, None], cols))
    for axis, side in enumerate(grid.shape):
        knot, rest = np.divmod(np.arange(side), step)
        share = np.expand_dims(rest / step, 1 - axis)
        before, after = level.take(knot, axis), level.take(knot + 1, axis)
        level = np.where(share, before + share * (after - before), before)
        void = void.take(knot, axis) | void.take(knot + 1, axis)
    return level, void


def valley_bottom(low_ground: Any, channels: Sequence[Any], search_m: float) -> Any:
    """The low ground that the channel runs through, with its holes filled."""
    parts = shapely.get_parts(low_ground)
    course = shapely.multilinestrings(list(channels))
    shapely.prepare(course)
    joined = parts[shapely.dwithin(course, parts, search_m)]
    return shapely.union_all(shapely.polygons(shapely.get_exterior_ring(joined)))
