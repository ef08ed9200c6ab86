"""The river's course, and the river kilometre of any point."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

_STEP_M = 10


@dataclass(frozen=True, eq=False)
class Centreline:
    """Lines that point downstream: the main stem, then any tributaries and separate reaches.

    Kilometres count from the main stem's upper end. Each further branch continues the count from
    the next whole kilometre, so that one number names one place.
    """

    branches: Sequence[Any]

    @cached_property
    def lengths_km(self) -> NDArray:
        return shapely.length(np.asarray(self.branches, object)) / 1000

    @cached_property
    def starts_km(self) -> NDArray:
        return np.concatenate([[0], np.cumsum(np.floor(self.lengths_km[:-1]) + 1)])

    def kilometre(self, x: NDArray, y: NDArray) -> NDArray:
        """The river kilometre of the nearest point of the course, to within 5 m."""
        tree, km = self._stations
        return km[tree.query(np.column_stack([x, y]))[1]]

    @cached_property
    def _stations(self) -> tuple[KDTree, NDArray]:
        points, km = [], []
        for line, start in zip(self.branches, self.starts_km, strict=True):
            count = math.ceil(line.length / _STEP_M)
            metres = (np.arange(count) + 0.5) * line.length / count
            points.append(points_along(line, metres))
            km.append(start + metres / 1000)
        return KDTree(np.concatenate(points)), np.concatenate(km)


def points_along(line: Any, metres: NDArray) -> NDArray:
    """(n, 2) coordinates. Shapely's own interpolation walks the whole line for each point."""
    xy = shapely.get_coordinates(line)
    travelled = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(xy, axis=0).T))])
    return np.column_stack([np.interp(metres, travelled, axis) for axis in xy.T])
