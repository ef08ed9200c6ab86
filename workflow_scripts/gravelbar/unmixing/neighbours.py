"""Small image filters on a sparse set of pixels, without filling its bounding box."""

from collections.abc import Callable
from functools import cached_property, reduce

import numpy as np
from numpy.typing import NDArray

from gravelbar.pixels import PixelSet

COARSENING = 4


class Neighbours:
    """Filters of (pixels, ...) values. A pixel stands in for a neighbour that it lacks."""

    def __init__(self, pixels: PixelSet) -> None:
        self.pixels = pixels
        self._axes = [self._pair(0, 1), self._pair(1, 0)]

    def smooth(self, values: NDArray, passes: int = 1) -> NDArray:
        """The 3 × 3 mean."""
        for _ in range(passes):
            values = self._fold(np.add, values)
            values *= 1 / 9
        return values

    def around(self, values: NDArray) -> NDArray:
        """The mean of the eight neighbours."""
        return (self._fold(np.add, values) - values) / 8

    def highest(self, values: NDArray, passes: int = 1) -> NDArray:
        for _ in range(passes):
            values = self._fold(np.maximum, values)
        return values

    def lowest(self, values: NDArray, passes: int = 1) -> NDArray:
        return -self.highest(-values, passes)

    def laplacian(self, values: NDArray) -> NDArray:
        total = -4 * values
        for axis in self._axes:
            for side in axis:
                total += values.take(side, 0)
        return total

    def pooled(self, values: NDArray) -> NDArray:
        """Sums over the cells of `coarser`."""
        padded = np.concatenate([values, np.zeros_like(values[:1])])
        return reduce(np.add, (padded.take(members, 0) for members in self._members))

    @cached_property
    def coarser(self) -> "Neighbours":
        pixels = self.pixels
        grid = pixels.grid.at_resolution(pixels.grid.resolution * COARSENING)
        return Neighbours(PixelSet.of(grid, pixels.rows // COARSENING, pixels.cols // COARSENING))

    @cached_property
    def cell(self) -> NDArray:
        """Each pixel's index in `coarser`."""
        rows, cols = self.pixels.rows // COARSENING, self.pixels.cols // COARSENING
        return self.coarser.pixels.find(rows, cols)

    @cached_property
    def _members(self) -> NDArray:
        """(places, cells): the pixel at each place of each cell of `coarser`, or -1."""
        members = np.full((COARSENING**2, len(self.coarser.pixels)), -1)
        place = self.pixels.rows % COARSENING * COARSENING + self.pixels.cols % COARSENING
        members[place, self.cell] = np.arange(len(self.pixels))
        return members

    def _pair(self, down: int, right: int) -> tuple[NDArray, NDArray]:
        own = np.arange(len(self.pixels))
        found = self.pixels.find(self.pixels.rows + down, self.pixels.cols + right)
        before = own.copy()
        before[found[found >= 0]] = own[found >= 0]
        return before, np.where(found >= 0, found, own)

    def _fold(self, combine: Callable[..., NDArray], values: NDArray) -> NDArray:
        for before, after in self._axes:
            folded = values.take(before, 0)
            combine(folded, values, out=folded)
            values = combine(folded, values.take(after, 0), out=folded)
        return values
