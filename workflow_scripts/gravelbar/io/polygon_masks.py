"""A user's polygons as masks on windows of an image."""

from pathlib import Path

import numpy as np
import shapely
from numpy.typing import NDArray
from rasterio.features import rasterize

from gravelbar.errors import InputError
from gravelbar.features import Features
from gravelbar.grid import Grid
from gravelbar.io.vectors import read_features


class Polygons:
    def __init__(self, geometries: NDArray) -> None:
        self._tree = shapely.STRtree(geometries)

    def burn(self, grid: Grid) -> NDArray:
        """Which pixels have their centre inside."""
        near = self._tree.geometries[self._tree.query(shapely.box(*grid.bounds))]
        if not len(near):
            return np.zeros(grid.shape, bool)
        return rasterize(near, grid.shape, transform=grid.transform, dtype="uint8") > 0


def read_polygons(path: Path | str, grid: Grid, layer: str | None = None) -> Features:
    """A file's polygons in the grid's CRS."""
    if not grid.crs:
        fix = "Georeference the image, or remove these polygons from the study."
        raise InputError(path, "cannot be placed on an image that has no CRS", fix)
    features = read_features(path, grid.crs, layer=layer)
    polygons = features.subset(shapely.area(features.geometries) > 0)
    if len(features) and not len(polygons):
        raise InputError(path, "holds no polygon", "Give a layer of polygons.")
    return polygons
