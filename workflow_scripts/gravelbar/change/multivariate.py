"""Change in several layers at once: principal components and change vectors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_CHUNK = 100_000


def principal_axes(values: NDArray, like: NDArray | None = None) -> NDArray:
    """(layers, components) by falling variance, each pointing the way of its match in `like`."""
    axes = _eigen(_covariance(values))[1]
    agreement = axes.sum(0) if like is None else (axes * like).sum(0)
    return axes * np.where(agreement < 0, -1, 1)


@dataclass(frozen=True, eq=False)
class StackedChange:
    scores: NDArray  # of the change component, rising with the difference in PC1
    component: int  # from 1; 0 if nothing changed
    correlation: float
    variance_share: float


def stacked_pca(before: NDArray, after: NDArray) -> StackedChange:
    """The component of both dates' bands that best follows the difference of their own PC1."""
    stack = np.hstack([before, after])
    covariance, bands = _covariance(stack), before.shape[1]
    old, new = (_eigen(covariance[s, s])[1][:, 0] for s in (slice(bands), slice(bands, None)))
    old = old if old.sum() >= 0 else -old
    guide = np.concatenate([-old, new if new @ old >= 0 else -new])
    guide_variance = guide @ covariance @ guide
    variances, axes = _eigen(covariance)
    if guide_variance <= 1e-12 * variances.sum():
        return StackedChange(stack.sum(1) * 0, 0, np.nan, np.nan)
    correlations = (guide @ axes) * np.sqrt(variances / guide_variance)
    # One that weighs both dates alike is the landscape, which follows any change in contrast.
    opposed = (axes[:bands] * axes[bands:]).sum(0) < 0
    best = int((np.abs(correlations) + opposed).argmax())
    scores = stack @ (axes[:, best] * np.sign(correlations[best])).astype(stack.dtype)
    share = variances[best] / variances.sum()
    return StackedChange(scores - np.nanmean(scores), best + 1, abs(correlations[best]), share)


def change_vectors(before: NDArray, after: NDArray) -> dict[str, NDArray]:
    """Magnitude; for two layers also the azimuth, clockwise from a rise in the second alone."""
    steps = after - before
    magnitude = np.linalg.norm(steps, axis=1)
    if steps.shape[1] != 2:
        return {"magnitude": magnitude}
    azimuth = np.degrees(np.arctan2(*steps.T)) % 360
    return {"magnitude": magnitude, "azimuth": np.where(magnitude > 0, azimuth, np.nan)}


def _covariance(values: NDArray) -> NDArray:
    """Of the complete rows, in double precision without a double-precision copy."""
    count, total, products = 0, np.zeros(values.shape[1]), np.zeros((values.shape[1],) * 2)
    for start in range(0, len(values), _CHUNK):
        rows = values[start : start + _CHUNK].astype(float)
        rows = rows[np.isfinite(rows).all(1)]
        count, total, products = count + len(rows), total + rows.sum(0), products + rows.T @ rows
    return (products - np.outer(total, total) / max(count, 1)) / max(count - 1, 1)


def _eigen(covariance: NDArray) -> tuple[NDArray, NDArray]:
    variances, axes = np.linalg.eigh(covariance)
    return np.maximum(variances[::-1], 0), axes[:, ::-1]
