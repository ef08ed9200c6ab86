"""The thesis's unmixing: one set of endmembers for every pixel."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gravelbar.endmembers import CLASSES, Endmembers
from gravelbar.scene import Flag, Scene
from gravelbar.unmixing.features import FeatureSet
from gravelbar.unmixing.result import Unmixed

Solver = Callable[[NDArray, NDArray], NDArray]


def unmix_linear(
    scene: Scene, endmembers: Endmembers, features: FeatureSet, solve: Solver
) -> Unmixed:
    """Known terrain shadow stays unobserved, because this model would call it water."""
    corners = features.of(endmembers.spectra(features.bands))
    usable = scene.observed & ~scene.flagged(Flag.TERRAIN_SHADOW)
    values = features.of(scene.select(features.bands)[usable])
    weights = solve(values, corners)
    membership = np.array([[m.cover == c for c in CLASSES] for m in endmembers.members], float)
    covers = weights @ membership
    # What shade took is shared out. A pixel that is all shade shows no cover at all.
    lit = covers.sum(1, keepdims=True)
    fractions = covers / np.where(lit > 1e-6, lit, np.nan)
    rmse = np.sqrt(((values - weights @ corners) ** 2).mean(1))
    # As if the residual were independent noise in each feature, which understates the error.
    sensitivity = np.linalg.pinv(corners[:-1] - corners[-1]) @ (membership[:-1] - membership[-1])
    sd = np.outer(rmse, np.linalg.norm(sensitivity, axis=0))
    return Unmixed.scattered(usable, np.column_stack([fractions, rmse, sd, rmse * np.nan]))
