"""The thesis's unmixing: one set of endmembers for every pixel."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gravelbar.endmembers import CLASSES, Endmembers
from gravelbar.scene import Scene
from gravelbar.unmixing.features import FeatureSet

Solver = Callable[[NDArray, NDArray], NDArray]


def unmix_linear(
    scene: Scene, endmembers: Endmembers, features: FeatureSet, solve: Solver
) -> NDArray:
    """(pixels, 4): gravel, vegetation, water and the residual's RMSE. NaN where unobserved."""
    corners = features.of(endmembers.spectra(features.bands))
    observed = scene.observed
    values = features.of(scene.select(features.bands)[observed])
    weights = solve(values, corners)
    membership = [[member.cover == cover for cover in CLASSES] for member in endmembers.members]
    covers = weights @ np.array(membership, float)
    # What shade took is shared out. A pixel that is all shade shows no cover at all.
    lit = covers.sum(1, keepdims=True)
    result = np.full((len(observed), 4), np.nan, np.float32)
    result[observed, :3] = covers / np.where(lit > 1e-6, lit, np.nan)
    result[observed, 3] = np.sqrt(((values - weights @ corners) ** 2).mean(1)).clip(0, 1)
    result[np.isnan(result[:, 0])] = np.nan
    return result
