"""Sunlight, terrain shadow, cloud and air over a simulated valley."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from gravelbar.bands import SENSOR_BANDS
from gravelbar.simulate.valley import Valley

_MICRONS = np.array([band.centre_nm / 1000 for band in SENSOR_BANDS["msi"].values()], np.float32)
SKY_SHARE = 0.03 + 0.3 * (0.49 / _MICRONS) ** 2.2  # of the light on level ground
PATH_REFLECTANCE = 0.065 * (0.49 / _MICRONS) ** 3.2
_SHADOW_CELL_M = 20
_CLOUD_HEIGHT_M = 700


def direct_light(valley: Valley, elevation: float, azimuth: float) -> NDArray:
    """The sun's beam on each cell, as a share of that on open, level ground."""
    step = round(_SHADOW_CELL_M / valley.grid.resolution)
    ground = valley.elevation[step // 2 :: step, step // 2 :: step]
    up, east, south = _sun_vector(elevation, azimuth)
    rise_south, rise_east = np.gradient(ndimage.gaussian_filter(ground, 1), _SHADOW_CELL_M)
    facing = (up - rise_east * east - rise_south * south) / np.sqrt(
        1 + rise_east**2 + rise_south**2
    )
    reach, level = 70, math.hypot(east, south)
    padded = np.pad(ground, reach, "edge")
    clearance = np.full(ground.shape, np.inf, np.float32)
    for distance in range(2, reach):
        row, col = (reach + round(distance * toward / level) for toward in (south, east))
        ahead = padded[row : row + ground.shape[0], col : col + ground.shape[1]]
        angle = (ahead - ground) / (distance * _SHADOW_CELL_M)
        clearance = np.minimum(clearance, up / level - angle)
    beam = np.clip(facing / up, 0, 2) * np.clip(0.5 + clearance / 0.04, 0, 1)
    return ndimage.zoom(beam, step, order=1, mode="nearest", grid_mode=True).astype(np.float32)


def clouds(
    valley: Valley, cover: float, elevation: float, azimuth: float, purpose: str
) -> tuple[NDArray, NDArray]:
    """Opacity of the cloud over each cell, and of the cloud between it and the sun."""
    field = valley.field(600, purpose) + 0.25 * valley.field(110, f"{purpose} edge")
    opacity = np.clip((field - np.quantile(field, 1 - cover)) / 0.35, 0, 1).astype(np.float32)
    up, east, south = _sun_vector(elevation, azimuth)
    cells = _CLOUD_HEIGHT_M / up / valley.grid.resolution
    return opacity, ndimage.shift(opacity, (-south * cells, -east * cells), order=0)


def _sun_vector(elevation: float, azimuth: float) -> tuple[float, float, float]:
    high, around = math.radians(elevation), math.radians(azimuth)
    return math.sin(high), math.cos(high) * math.sin(around), -math.cos(high) * math.cos(around)
