"""N-FINDR (Winter 1999): the pixels that span the largest simplex."""

import numpy as np
from numpy.typing import NDArray

_STARTS = 5
_MAX_SWEEPS = 30


def nfindr(pixels: NDArray, count: int, seed: int = 0) -> NDArray:
    """Indices of `count` rows of (n, features) pixels, best of several seeded starts."""
    centred = pixels.astype(np.float64) - pixels.mean(0)
    variances, axes = np.linalg.eigh(centred.T @ centred)
    rank = int((variances > 1e-12 * variances[-1]).sum())
    dimensions = min(count - 1, rank)
    scores = centred @ axes[:, ::-1][:, :dimensions]
    points = np.column_stack([np.ones(len(pixels)), scores])
    rng = np.random.default_rng(seed)
    tries = [_swell(points, _spread_start(points, rng)) for _ in range(_STARTS)]
    chosen = max(tries, key=lambda corners: np.linalg.slogdet(points[corners])[1])
    # Beyond the data's dimensions a simplex has no volume, so the farthest pixels follow.
    while len(chosen) < min(count, len(pixels)):
        distances = [((centred - centred[corner]) ** 2).sum(1) for corner in chosen]
        chosen.append(int(np.min(distances, 0).argmax()))
    return np.array(chosen)


def _spread_start(points: NDArray, rng: np.random.Generator) -> list[int]:
    """Random corners, each drawn by its distance from the others' span, so volume is not zero."""
    rest, corners = points.copy(), []
    for _ in range(points.shape[1]):
        distance = (rest**2).sum(1)
        corners.append(int(rng.choice(len(points), p=distance / distance.sum())))
        direction = rest[corners[-1]] / np.sqrt(distance[corners[-1]])
        rest -= np.outer(rest @ direction, direction)
    return corners


def _swell(points: NDArray, corners: list[int]) -> list[int]:
    for _ in range(_MAX_SWEEPS):
        before = list(corners)
        for slot in range(len(corners)):
            # By Cramer's rule, swapping in a pixel scales the volume by its weight for the slot.
            growth = np.abs(points @ np.linalg.inv(points[corners])[:, slot])
            if growth.max() > 1 + 1e-9:
                corners[slot] = int(growth.argmax())
        if corners == before:
            break
    return corners
