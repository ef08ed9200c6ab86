"""Each class's spectrum at every pixel, spread from the date's own pure pixels."""

import numpy as np
from numpy.typing import NDArray

from gravelbar.unmixing.neighbours import Neighbours

NEIGHBOUR_SHARE = 0.2  # of a pixel's purity, since blur brings its neighbours in
PURE, LOWEST_STANDARD = 0.97, 0.6
PURITY_SCALE = 0.12  # a pixel this much less pure than the standard counts 1/e as much
MIN_FRACTION = 0.5
PUREST_PIXELS = 8  # set the standard for a class that has no pure pixel
# How many pure pixels the next wider surroundings are worth: at 5, 12 and 48 pixels across.
SHRINKAGE = (0.3, 2.0, 6.0)
MAX_SAMPLE = 10_000


def purity_weights(fractions: NDArray, around: NDArray) -> NDArray:
    """(pixels, classes) in 0–1. Where a class has no pure pixel, its purest serve."""
    purity = (1 - NEIGHBOUR_SHARE) * fractions + NEIGHBOUR_SHARE * around
    standard = np.array([_standard(column) for column in purity.T], np.float32)
    return np.exp(np.minimum(purity - standard, 0) / PURITY_SCALE) * (fractions >= MIN_FRACTION)


def _standard(purity: NDArray) -> float:
    if np.count_nonzero(purity >= PURE) >= PUREST_PIXELS:
        return PURE
    purest = np.sort(purity[purity > LOWEST_STANDARD])[-PUREST_PIXELS:]
    return float(purest[0]) if len(purest) == PUREST_PIXELS else LOWEST_STANDARD


def spread(values: NDArray, weights: NDArray, overall: NDArray, near: Neighbours) -> NDArray:
    """(pixels, channels): the weighted mean of the nearest pure pixels, each pixel's own aside."""
    sums = np.empty((len(values), values.shape[1] + 1), np.float32)
    sums[:, :-1], sums[:, -1] = values, 1
    sums *= weights[:, None]
    middle = near.pooled(sums)
    wide = near.coarser.pooled(middle)
    mean = _shrunk(
        9 * near.coarser.coarser.smooth(wide), np.append(overall, np.float32(1)), SHRINKAGE[2]
    )
    mean = _shrunk(9 * near.coarser.smooth(middle), mean.take(near.coarser.cell, 0), SHRINKAGE[1])
    # Two passes of the 3 × 3 mean leave a ninth of the weight on the pixel itself.
    close = near.smooth(sums, 2)
    close *= 9
    close -= sums
    return _shrunk(close, mean.take(near.cell, 0), SHRINKAGE[0])[:, :-1]


def scatter(
    values: NDArray, means: NDArray, weights: NDArray, typical: NDArray, worth: float
) -> NDArray:
    """Weighted covariance about `means`, proof against strays. `typical` is `worth` pixels."""
    chosen = np.flatnonzero(weights > 0.02)
    chosen = chosen[:: len(chosen) // MAX_SAMPLE + 1]
    residuals, weights = (values[chosen] - means[chosen]).astype(np.float64), weights[chosen]
    channels, kept = len(typical), weights
    for _ in range(3):
        covariance = ((residuals.T * kept) @ residuals + worth * typical) / (kept.sum() + worth)
        inverse = np.linalg.inv(covariance + 1e-6 * np.eye(channels))
        distance = np.einsum("pc,pc->p", residuals @ inverse, residuals)
        kept = weights * np.minimum(3 * channels / np.maximum(distance, 1e-9), 1)
    return covariance


def _shrunk(sums: NDArray, wider: NDArray, worth: float) -> NDArray:
    """The last column holds the weights, and so comes out as 1."""
    sums += worth * wider
    return sums / sums[:, -1:]
