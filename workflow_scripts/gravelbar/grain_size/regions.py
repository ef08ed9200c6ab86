"""Every region that forms as a photo's watershed basins merge, weakest boundary first."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gravelbar.grain_size.ellipses import moment_sums


@dataclass(frozen=True)
class Regions:
    moments: NDArray  # as `moment_sums`
    inside: NDArray  # (regions, layers): means over the pixels
    along: NDArray  # (regions, layers): means over the boundary
    perimeter: NDArray  # in pixel sides
    formed: NDArray  # strength of the last boundary that it swallowed
    lost: NDArray  # strength of the boundary across which it was swallowed


def basins(edges: NDArray) -> tuple[NDArray, int]:
    """Label each pixel by the minimum that steepest descent leads it to."""
    height, width = edges.shape
    padded = np.pad(edges, 1, constant_values=np.inf)
    moves = np.array([(0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)])
    near = np.stack([padded[1 + r : 1 + r + height, 1 + c : 1 + c + width] for r, c in moves])
    # On a plateau every pixel drains upwards, or it would be a basin of its own.
    near[0] = np.nextafter(near[0], np.inf)
    target = np.arange(edges.size) + (moves @ (width, 1))[near.argmin(0).ravel()]
    target = np.where(
        (edges.ravel()[target] == edges.ravel()) & (target > np.arange(edges.size)),
        np.arange(edges.size),
        target,
    )
    while not np.array_equal(further := target[target], target):
        target = further
    number = np.cumsum(target == np.arange(edges.size)) - 1
    return number[target].reshape(edges.shape), int(number[-1]) + 1


def merge_basins(edges: NDArray, layers: NDArray, largest: float) -> Regions:
    """Average linkage on `edges`, until regions pass `largest` pixels.

    All pairs that are each other's best neighbour merge at once, which gives the same tree as
    merging one pair at a time.
    """
    labels, count = basins(edges)
    first, second, shared = _borders(labels, count, np.concatenate([edges[None], layers]))
    own = [np.bincount(labels.ravel(), layer.ravel(), count) for layer in layers]
    sums = np.zeros((2 * count, 6 + len(layers)))
    sums[:count] = np.column_stack([moment_sums(labels, count), *own])
    rim = np.zeros((2 * count, shared.shape[1]))
    np.add.at(rim, first, shared)
    np.add.at(rim, second, shared)
    formed, lost = np.zeros(2 * count), np.zeros(2 * count)
    parent = np.arange(2 * count)
    while len(first):
        strength = shared[:, 1] / shared[:, 0]
        pairs = _mutually_weakest(first, second, strength, count)
        one, other, new = first[pairs], second[pairs], np.arange(count, count + len(pairs))
        count += len(pairs)
        sums[new] = sums[one] + sums[other]
        rim[new] = rim[one] + rim[other] - 2 * shared[pairs]
        formed[new] = lost[one] = lost[other] = strength[pairs]
        parent[one] = parent[other] = new
        first, second = parent[first], parent[second]
        keep = (first != second) & (np.minimum(sums[first, 0], sums[second, 0]) <= largest)
        first, second, shared = _pooled(first[keep], second[keep], shared[keep], count)
    keep = np.flatnonzero((sums[:count, 0] <= largest) & (rim[:count, 0] > 0))
    sums, rim = sums[keep], rim[keep]
    inside, along = sums[:, 6:] / sums[:, :1], rim[:, 2:] / rim[:, :1]
    return Regions(sums[:, :6], inside, along, rim[:, 0], formed[keep], lost[keep])


def _borders(labels: NDArray, count: int, layers: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """Neighbouring basins, with their boundary's length and each layer's sum along it."""
    width, flat = labels.shape[1], labels.ravel()
    across = np.flatnonzero(np.diff(labels, axis=1, append=labels[:, -1:]))
    down = np.flatnonzero(np.diff(labels, axis=0))
    here, there = np.concatenate([across, down]), np.concatenate([across + 1, down + width])
    values = layers.reshape(len(layers), -1)
    crest = np.where(values[0, here] >= values[0, there], here, there)
    return _pooled(flat[here], flat[there], np.c_[np.ones(len(crest)), values[:, crest].T], count)


def _pooled(
    first: NDArray, second: NDArray, shared: NDArray, count: int
) -> tuple[NDArray, NDArray, NDArray]:
    keys = np.minimum(first, second) * count + np.maximum(first, second)
    keys, pair = np.unique(keys, return_inverse=True)
    pooled = np.column_stack([np.bincount(pair, column, len(keys)) for column in shared.T])
    return keys // count, keys % count, pooled


def _mutually_weakest(first: NDArray, second: NDArray, strength: NDArray, count: int) -> NDArray:
    # A scattered tie-break, as ties in order would merge one pair a round.
    key = strength + 1e-9 * (np.arange(len(strength)) * 0.6180339887 % 1)
    best = np.full(count, np.inf)
    np.minimum.at(best, first, key)
    np.minimum.at(best, second, key)
    return np.flatnonzero((best[first] == key) & (best[second] == key))
