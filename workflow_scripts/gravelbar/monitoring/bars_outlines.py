"""Marching squares on a sparse pixel set, for all of a date's patches at once.

A library's contouring wants a dense image, which for a long river is mostly empty.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from gravelbar.change.regions import STEPS, label_regions
from gravelbar.pixels import PixelSet

# Keeps vertices off the pixel centres, where two rings could touch.
_MARGIN = 0.01


@dataclass(frozen=True, eq=False)
class Rings:
    """Vertices, ring after ring. Outer rings run anticlockwise and holes clockwise."""

    xy: NDArray
    ring: NDArray
    inner: NDArray  # the pixels on either side of each vertex
    outer: NDArray

    def polygons(self, labels: NDArray) -> NDArray:
        """One polygon for each patch number, which must run from 0 without gaps."""
        rings = np.asarray(shapely.linearrings(self.xy, indices=self.ring))
        patch = labels[self.inner[np.diff(self.ring, prepend=-1) != 0]]
        order = np.lexsort((~shapely.is_ccw(rings), patch))
        return np.asarray(shapely.polygons(rings[order], indices=patch[order]))


def label_patches(neighbours: NDArray, values: NDArray, level: float) -> NDArray:
    """Number the patches at or above `level` from 0; -1 elsewhere.

    `values`, and the result, end with one more entry for absent pixels.
    """
    members = np.flatnonzero(values >= level)
    around = neighbours[members]
    joined = values[around[:, :4]] >= level
    for corner in (1, 3):
        joined[:, corner] &= _joins(values, members, around[:, corner - 1 : corner + 2], level)
    labels = np.full(len(values), -1, np.int32)
    labels[members] = label_regions(members, around[:, :4], joined)
    return labels


def trace(
    pixels: PixelSet, neighbours: NDArray, values: NDArray, level: float, members: NDArray
) -> Rings:
    """The contour around `members`, which are whole patches of `label_patches`."""
    place, side = np.nonzero(values[neighbours[members, ::2]] < level)
    inner = members[place]
    # Walking with the patch on the left: the pixel on the right, the corner, the pixel ahead.
    around = neighbours[inner[:, None], (2 * side[:, None] + np.arange(3)) % 8]
    outer, corner, ahead = around.T
    straight = values[ahead] >= level
    right = (values[corner] >= level) & (straight | _joins(values, inner, around, level))
    next_pixel = np.select([right, straight], [corner, ahead], inner)
    next_side = (side + np.select([right, straight], [-1, 0], 1)) % 4
    ring, order = _cycles(np.searchsorted(inner * 4 + side, next_pixel * 4 + next_side))

    inner, outer, steps = inner[order], outer[order], np.array(STEPS[::2])[side[order]]
    reach = (values[inner] - level) / (values[inner] - values[outer])
    reach = np.clip(reach, _MARGIN, 1 - _MARGIN).astype(float)
    rows, cols = pixels.rows[inner] + reach * steps[:, 0], pixels.cols[inner] + reach * steps[:, 1]
    return Rings(np.column_stack(pixels.grid.centres(rows, cols)), ring[order], inner, outer)


def _joins(values: NDArray, own: NDArray, others: NDArray, level: float) -> NDArray:
    """Whether two pixels that meet at a corner are joined: by the mean of the four there."""
    # Summed by diagonals, so that it rounds alike from whichever pixel it is asked.
    first, corner, second = values[others].T
    return (values[own] + corner) + (first + second) >= 4 * level


def _cycles(successor: NDArray) -> tuple[NDArray, NDArray]:
    """Each vertex's cycle, and the order that walks the cycles one after another."""

    def graph(targets: NDArray) -> csr_array:
        count = len(targets)
        return csr_array((np.ones(count), targets, np.arange(count + 1)), shape=(count, count))

    cycle = connected_components(graph(successor), connection="strong")[1]
    starts = np.unique(cycle, return_index=True)[1]
    # Leading each cycle's end to the next one's start makes one path, which SciPy walks.
    path = np.where(successor == starts[cycle], np.roll(starts, -1)[cycle], successor)
    return cycle, breadth_first_order(graph(path), starts[0], return_predecessors=False)
