"""Whole-pixel classifications that unmixing has to beat, given as fractions of 0 and 1."""

import numpy as np
from numpy.typing import NDArray

from gravelbar.endmembers import CLASSES, Endmembers
from gravelbar.indices import compute_index
from gravelbar.scene import Scene
from gravelbar.unmixing.features import FeatureSet

WATER_MNDWI = 0.0
CHANNEL_MNDWI = -0.4
CHANNEL_NDVI = 0.2
_PIXELS_PER_CHUNK = 100_000


def spectral_angle_fractions(scene: Scene, endmembers: Endmembers, features: FeatureSet) -> NDArray:
    """(pixels, 3): the class of the endmember at the smallest angle. NaN where unobserved."""
    return nearest_by_angle(scene, endmembers, features)[0]


def nearest_by_angle(
    scene: Scene, endmembers: Endmembers, features: FeatureSet
) -> tuple[NDArray, NDArray]:
    """As `spectral_angle_fractions`, and each pixel's smallest angle in radians."""
    # Shade has no direction.
    covers = Endmembers(tuple(m for m in endmembers.members if m.cover in CLASSES))
    corners = _unit(features.of(covers.spectra(features.bands)))
    reflectance = scene.select(features.bands)
    chunks = np.array_split(reflectance, len(reflectance) // _PIXELS_PER_CHUNK + 1)
    nearest, cosines = [], []
    for chunk in chunks:
        alike = _unit(features.of(chunk)) @ corners.T
        nearest.append(alike.argmax(1))
        cosines.append(alike.max(1).clip(-1, 1))
    classes = np.array([CLASSES.index(member.cover) for member in covers.members])
    angles = np.where(scene.observed, np.arccos(np.concatenate(cosines)), np.nan)
    return _whole_pixels(classes[np.concatenate(nearest)], np.isfinite(angles)), angles


def threshold_fractions(scene: Scene) -> NDArray:
    """(pixels, 3): water by MNDWI, gravel as the dry active channel, vegetation as the rest."""
    mndwi, ndvi = (compute_index(name, scene.by_name()) for name in ("mndwi", "ndvi"))
    channel = (mndwi > CHANNEL_MNDWI) & (ndvi < CHANNEL_NDVI)
    classes = np.select(
        [mndwi > WATER_MNDWI, channel],
        [CLASSES.index("water"), CLASSES.index("gravel")],
        CLASSES.index("vegetation"),
    )
    return _whole_pixels(classes, scene.observed & np.isfinite(mndwi + ndvi))


def _unit(vectors: NDArray) -> NDArray:
    vectors = vectors.astype(np.float64)
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-12)


def _whole_pixels(classes: NDArray, observed: NDArray) -> NDArray:
    fractions = np.eye(len(CLASSES), dtype=np.float32)[classes]
    fractions[~observed] = np.nan
    return fractions
