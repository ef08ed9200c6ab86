"""Labelled pixels, and keeping those that train apart from those that validate."""

from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from gravelbar.pixels import PixelSet

MAX_PIXELS_PER_CLASS = 2_000  # in one year; more of a polygon's pixels add time, not knowledge
_BLOCK_SEPARATIONS = 3


@dataclass(frozen=True, eq=False)
class Samples:
    """One entry for each pixel of each point or polygon."""

    pixel: NDArray  # index into the catchment's pixels
    code: NDArray
    year: NDArray
    feature: NDArray
    trains: NDArray

    def __len__(self) -> int:
        return len(self.pixel)

    def subset(self, keep: NDArray) -> "Samples":
        return Samples(*(getattr(self, column.name)[keep] for column in fields(self)))

    def places(self, pixels: PixelSet) -> NDArray:
        """(samples, 2) coordinates."""
        return places_of(pixels, self.pixel)


def places_of(pixels: PixelSet, indices: NDArray) -> NDArray:
    return np.column_stack(pixels.grid.centres(pixels.rows[indices], pixels.cols[indices]))


def apart(places: NDArray, others: NDArray, separation_m: float) -> NDArray:
    """Which places have none of the others nearer than the separation, or on the same spot."""
    if not len(others) or not len(places):
        return np.ones(len(places), bool)
    return np.isinf(KDTree(others).query(places, distance_upper_bound=max(separation_m, 1))[0])


def hold_out(
    samples: Samples, pixels: PixelSet, share: float, separation_m: float, seed: int
) -> Samples:
    """Set aside a share of each class's places, whole features and neighbourhoods at a time.

    Held-out pixels near any training pixel are dropped, and the rest thinned to that spacing.
    """
    rng = np.random.default_rng(seed)
    places = samples.places(pixels)
    spacing = max(separation_m, pixels.grid.resolution)
    _, first, feature = np.unique(samples.feature, return_index=True, return_inverse=True)
    cells = places[first] // (_BLOCK_SEPARATIONS * spacing)
    block = np.unique(cells, axis=0, return_inverse=True)[1].ravel()[feature]
    # One order for all classes and years, so that they tend to hold out the same blocks.
    turn = rng.permutation(block.max() + 1)[block]
    held = np.zeros(len(samples), bool)
    for own in _groups(samples):
        turns = np.unique(turn[own])
        held[own] = np.isin(turn[own], turns[: min(round(share * len(turns)), len(turns) - 1)])
        if (~held[own]).sum() < 3:
            held[own] = False
    candidates = np.flatnonzero(held)
    candidates = candidates[apart(places[candidates], places[~held], separation_m)]
    spots = np.column_stack([places // spacing, samples.year, samples.code])[candidates]
    kept = ~held
    kept[candidates[np.unique(spots, axis=0, return_index=True)[1]]] = True
    return replace(samples, trains=~held).subset(kept)


def thinned(samples: Samples, seed: int) -> Samples:
    """At most `MAX_PIXELS_PER_CLASS` training pixels of a class and year."""
    rng = np.random.default_rng(seed)
    kept = np.ones(len(samples), bool)
    for own in _groups(samples):
        kept[rng.permutation(own[samples.trains[own]])[MAX_PIXELS_PER_CLASS:]] = False
    return samples.subset(kept)


def _groups(samples: Samples) -> list[NDArray]:
    pairs = np.unique(np.column_stack([samples.year, samples.code]), axis=0)
    return [np.flatnonzero((samples.year == y) & (samples.code == c)) for y, c in pairs]
