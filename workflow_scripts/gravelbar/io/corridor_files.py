"""The zones raster, which tells every per-date job its pixels."""

from pathlib import Path

import numpy as np

from gravelbar.corridor import Corridor
from gravelbar.io.geotiffs import write_pixels
from gravelbar.io.rasters import as_rasterio, open_raster, raster_info
from gravelbar.pixels import BLOCK_SIZE, PixelSet


def write_corridor(path: Path, corridor: Corridor) -> None:
    write_pixels(path, corridor.pixels, corridor.zones[:, None], ["zone"], 0, overviews=None)


def read_corridor(path: Path) -> Corridor:
    grid = raster_info(path).grid
    parts = []
    with open_raster(path) as dataset:
        for window in grid.windows(BLOCK_SIZE):
            block = f"BLOCK_OFFSET_{window.col // BLOCK_SIZE}_{window.row // BLOCK_SIZE}"
            if dataset.get_tag_item(block, "TIFF", 1):
                image = dataset.read(1, window=as_rasterio(window))
                rows, cols = np.nonzero(image)
                parts.append((rows + window.row, cols + window.col, image[rows, cols]))
    rows, cols, zones = map(np.concatenate, zip(*parts, strict=True))
    return Corridor(PixelSet(grid, rows.astype(np.int32), cols.astype(np.int32)), zones)
