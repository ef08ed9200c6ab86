"""Difference images and their classes (Veljanovski 2007)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

UNCHANGED = 6  # of the 11 classes; 0 is no data
_EDGES = {11: (0.5, 1, 1.5, 2, 2.5), 5: (1.5, 2.5)}
# A divisor under this share of its layer's mean size would swamp the image's SD.
NEAR_ZERO = 0.01
# Differences this small beside the values are rounding, which a z-score would blow up.
_ROUNDING = 1e-5


def _divisor(values: NDArray) -> NDArray:
    size = np.abs(values)
    known = size[np.isfinite(size)]
    return np.where(size > NEAR_ZERO * (known.mean() if len(known) else 0), size, np.nan)


def _residual(before: NDArray, after: NDArray) -> NDArray:
    both = np.isfinite(before + after)
    if not both.any():
        return after - before
    x, y = before - before[both].mean(), after - after[both].mean()
    residual = y - x * (x[both] @ y[both]) / (x[both] @ x[both] or 1)
    return np.where(np.abs(residual) <= _ROUNDING * np.abs(after[both]).mean(), 0, residual)


OPERATORS: dict[str, Callable[[NDArray, NDArray], NDArray]] = {
    "absolute": lambda a, b: b - a,
    "relative": lambda a, b: 100 * (b - a) / _divisor(a),
    "symmetric": lambda a, b: 100 * (b - a) * (1 / _divisor(a) + 1 / _divisor(b)),
    "ratio": lambda a, b: np.sign(a) * b / _divisor(a),
    "residual": _residual,
}


def difference(before: NDArray, after: NDArray, operator: str) -> NDArray:
    return OPERATORS[operator](np.asarray(before, float), np.asarray(after, float))


def z_scores(values: NDArray) -> NDArray:
    """By the image's own mean and SD; all zero if it is constant."""
    known = values[np.isfinite(values)]
    if not len(known) or known.std() <= _ROUNDING * abs(known.mean()):
        return values * 0
    return (values - known.mean()) / known.std()


def classify(values: NDArray, count: int = 11) -> NDArray:
    """Classes from 1, the most negative, to `count` (11 or 5); 0 without data."""
    z, edges = z_scores(values), _EDGES[count]
    steps = np.searchsorted(edges, np.abs(z)) * np.where(z < 0, -1, 1)
    return np.where(np.isfinite(z), len(edges) + 1 + steps, 0).astype(np.uint8)


def five_classes(classes: NDArray) -> NDArray:
    """The 5 classes from the 11, whose edges they share."""
    return np.array([0, 1, 2, 2, 3, 3, 3, 3, 3, 4, 4, 5], np.uint8)[classes]


def major_loss(classes: NDArray) -> NDArray:
    return (classes == 1) | (classes == 2)


def major_gain(classes: NDArray) -> NDArray:
    return classes >= 10


def describe_distribution(values: NDArray) -> dict[str, float]:
    """The classes presume a normal distribution. Sarle's bimodality is 1/3 for one."""
    known = values[np.isfinite(values)]
    if not len(known):
        return {}
    summary = {"mean": known.mean(), "sd": known.std()}
    z = z_scores(known)
    if z.any():
        squares = z * z
        skewness = np.mean(squares * z)
        summary |= {"skewness": skewness, "bimodality": (skewness**2 + 1) / np.mean(squares**2)}
    return summary
