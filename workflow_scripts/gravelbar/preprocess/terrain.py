"""The sun on a DEM: the angle at which it strikes, and the shadows that ridges cast."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gravelbar.grid import Window

# Ridges are sought in the river's own pixels nearby, and in coarse cells beyond.
NEAR_PIXELS = 96
FAR_CELL_M = 120
FAR_CELLS = 168  # 20 km: at a sun 15° high, the shadow of 5,400 m of relief
_EARTH_RADIUS_M = 6_371_000


@dataclass(frozen=True)
class Sun:
    elevation: float
    azimuth: float  # degrees clockwise from the grid's north

    @property
    def height(self) -> float:
        """The cosine of the zenith angle."""
        return math.sin(math.radians(self.elevation))

    @property
    def heading(self) -> tuple[float, float]:
        """Toward the sun, as a unit step in rows and columns."""
        around = math.radians(self.azimuth)
        return -math.cos(around), math.sin(around)


@dataclass(frozen=True, eq=False)
class Lighting:
    """One value per pixel. The cosines are NaN where the DEM has no data."""

    cos_incidence: NDArray
    cos_slope: NDArray
    cast_shadow: NDArray

    @property
    def shadow(self) -> NDArray:
        return self.cast_shadow | (self.cos_incidence <= 0)


def sunward(window: Window, sun: Sun, cells: int) -> tuple[Window, Window]:
    """`window` stretched `cells` toward the sun, and where it lies within the result."""
    down, right = (round(cells * step) for step in sun.heading)
    top, left = 2 - min(down, 0), 2 - min(right, 0)
    size = window.height + abs(down) + 4, window.width + abs(right) + 4
    inner = Window(top, left, window.height, window.width)
    return Window(window.row - top, window.col - left, *size), inner


def incidence(ground: NDArray, inner: Window, cell_m: float, sun: Sun) -> tuple[NDArray, NDArray]:
    """Cosines of the incidence angle and of the slope in a window, by Horn's gradient."""
    z = ground[inner.padded(1).slices]
    down, right = z[2:] - z[:-2], z[:, 2:] - z[:, :-2]
    rise_down = (down[:, :-2] + 2 * down[:, 1:-1] + down[:, 2:]) / (8 * cell_m)
    rise_right = (right[:-2] + 2 * right[1:-1] + right[2:]) / (8 * cell_m)
    cos_slope = 1 / np.sqrt(1 + rise_down**2 + rise_right**2)
    rise_to_sun = rise_down * sun.heading[0] + rise_right * sun.heading[1]
    return (sun.height - rise_to_sun * math.cos(math.radians(sun.elevation))) * cos_slope, cos_slope


def shadow_height(
    ground: NDArray, inner: Window, cell_m: float, sun: Sun, start: float, cells: int
) -> NDArray:
    """The elevation below which ground `start` to `cells` cells away hides the sun.

    `ground` and `inner` are as `sunward` lays them out. Minus infinity where nothing does.
    """
    heights = np.full((inner.height, inner.width), -np.inf, np.float32)
    if np.isnan(ground).all():
        return heights
    own = ground[inner.slices]
    # Coarse cells average away a gorge's floor, so they cannot say where to stop.
    floor = np.nanmin(own) if start <= 1 and not np.isnan(own).all() else -500
    relief = np.nanmax(ground) - floor
    major = max(map(abs, sun.heading))
    tangent = math.tan(math.radians(sun.elevation))
    for step in range(max(round(start * major), 1), int(cells * major) + 1):
        distance = step / major * cell_m
        drop = distance * tangent + distance**2 / (2 * _EARTH_RADIUS_M)
        if drop > relief:
            break
        # Each step ends on a row or a column, so two cells give the height there.
        down, right = (round(step * toward / major, 6) for toward in sun.heading)
        low, high = (
            ground[inner._replace(row=inner.row + f(down), col=inner.col + f(right)).slices]
            for f in (math.floor, math.ceil)
        )
        np.fmax(heights, low + (down % 1 + right % 1) * (high - low) - drop, out=heights)
    return heights


def interpolate(image: NDArray, rows: NDArray, cols: NDArray) -> NDArray:
    """Bilinear, at positions counted from the first cell's centre."""
    row, col = rows.astype(int), cols.astype(int)
    down, right = rows - row, cols - col
    upper = image[row, col] * (1 - right) + image[row, col + 1] * right
    lower = image[row + 1, col] * (1 - right) + image[row + 1, col + 1] * right
    return upper * (1 - down) + lower * down
