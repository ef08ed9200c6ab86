"""Sentinel-2's 20 m bands at 10 m, with detail from the 10 m bands (hypersharpening)."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gravelbar.bands import SENSOR_BANDS
from gravelbar.scene import Scene

# The blur, in 10 m pixels, that makes a 10 m band look like an interpolated 20 m one.
BLUR_PIXELS = 1.0
_REACH = 3
_MIN_PIXELS = 100


def sharpen(scene: Scene) -> Scene:
    """Add to each coarse band the mix of fine detail that predicts it one scale coarser."""
    fine = np.array([SENSOR_BANDS["msi"][band].resolution_m == 10 for band in scene.bands])
    smooth = scene.reflectance.copy()
    smooth[:, fine] = scene.pixels.filter(_blurred, scene.reflectance[:, fine], _REACH)
    coarse_detail = smooth - scene.pixels.filter(_blurred, smooth, _REACH)
    clear = np.flatnonzero(scene.observed)
    if len(clear) < _MIN_PIXELS:
        return scene
    sample = coarse_detail[clear[:: len(clear) // 100_000 + 1]].astype(float)
    # Without a cut-off, nearly equal visible bands get large opposite weights that add noise.
    weights = np.linalg.lstsq(sample[:, fine], sample[:, ~fine], rcond=0.02)[0]
    sharpened = scene.reflectance.copy()
    sharpened[:, ~fine] += (scene.reflectance - smooth)[:, fine] @ weights.astype(np.float32)
    return replace(scene, reflectance=sharpened)


def _blurred(image: NDArray) -> NDArray:
    """A Gaussian blur of (height, width, bands) that skips NaN."""
    valid = np.isfinite(image[..., :1])
    layers = np.concatenate([np.nan_to_num(image), valid], -1)
    offsets = range(-_REACH, _REACH + 1)
    kernel = np.exp(-0.5 * (np.array(offsets, np.float32) / BLUR_PIXELS) ** 2)
    for axis in (0, 1):
        rolled = (w * np.roll(layers, i, axis) for i, w in zip(offsets, kernel, strict=True))
        layers = sum(rolled, np.zeros_like(layers))
    return layers[..., :-1] / np.where(valid, layers[..., -1:], np.float32(np.nan))
