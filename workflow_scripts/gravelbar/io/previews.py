"""Small versions of result rasters, for figures."""

import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gravelbar.grid import Grid, Window
from gravelbar.io.rasters import as_rasterio, open_raster, raster_info


def read_preview(
    path: Path, window: Window | None = None, side: int = 1400
) -> tuple[NDArray, Grid]:
    """The first band, with NaN for no data, at most `side` pixels high and wide."""
    grid = raster_info(path).grid
    window = window or Window(0, 0, *grid.shape)
    grid = grid.window(window)
    grid = grid.at_resolution(grid.resolution * math.ceil(max(grid.shape) / side))
    with open_raster(path) as dataset:
        values = dataset.read(1, window=as_rasterio(window), out_shape=grid.shape, masked=True)
    return values.astype(np.float32).filled(np.nan), grid
