"""Neighbours and connected groups in a sparse set of pixels."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gravelbar.pixels import PixelSet

_STEPS = ((0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1))


def neighbours_of(pixels: PixelSet) -> NDArray:
    """(pixels, 8) indices. Columns 0, 2, 4 and 6 lie east, south, west and north.

    A pixel stands in for its own missing neighbours.
    """
    found = np.column_stack([pixels.find(pixels.rows + r, pixels.cols + c) for r, c in _STEPS])
    return np.where(found < 0, np.arange(len(pixels))[:, None], found).astype(np.int32)


def connected_to(seeds: NDArray, mask: NDArray, neighbours: NDArray) -> NDArray:
    """The groups of `mask` that hold a seed."""
    members = np.flatnonzero(mask)
    own, side = np.nonzero(mask[neighbours[members, :4]])
    other = (np.cumsum(mask) - 1)[neighbours[members[own], side]]
    links = coo_array((np.ones(len(own), bool), (own, other)), (len(members),) * 2)
    groups = connected_components(links, directed=False)[1]
    connected = np.zeros(len(mask), bool)
    connected[members] = np.isin(groups, groups[seeds[members]])
    return connected


def with_ring(members: NDArray, neighbours: NDArray) -> NDArray:
    """These indices and their neighbours'."""
    return np.union1d(members, neighbours[members])


def quarter_sources(target: PixelSet, source: PixelSet) -> NDArray:
    """(target pixels, 4): the source pixel under each quarter, or -1."""
    (x, y), reach = target.centres(), target.grid.resolution / 4
    quarters = [(east, north) for east in (-reach, reach) for north in (-reach, reach)]
    return np.column_stack([source.find_points(x + east, y + north) for east, north in quarters])


def resampled(values: NDArray, sources: NDArray) -> NDArray:
    """(pixels, layers) averaged over `quarter_sources`; NaN if any quarter is."""
    return np.vstack([values, np.full_like(values, np.nan, shape=values.shape[1])])[sources].mean(1)
