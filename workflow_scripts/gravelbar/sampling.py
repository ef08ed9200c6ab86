"""Which pixels lie under points and polygons."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from gravelbar.pixels import PixelSet


def pixels_under(geometry: Any, pixels: PixelSet) -> NDArray:
    """Indices into the set: pixels that hold a point, or whose centre is in a polygon.

    A polygon too small to hold a centre gets the pixel that it lies in.
    """
    if geometry.area:
        left, bottom, right, top = geometry.bounds
        x, y = pixels.centres()
        near = np.flatnonzero((x >= left) & (x <= right) & (y >= bottom) & (y <= top))
        inside = near[shapely.contains_xy(geometry, x[near], y[near])]
        if len(inside):
            return inside
        geometry = geometry.representative_point()
    points = shapely.get_coordinates(shapely.segmentize(geometry, pixels.grid.resolution / 2))
    found = pixels.find_points(*points.T)
    return np.unique(found[found >= 0])
