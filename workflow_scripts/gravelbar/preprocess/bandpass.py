"""Sentinel-2 reflectance as Landsat 8 would see it, with the coefficients of HLS version 1.4."""

from dataclasses import replace

import numpy as np

from gravelbar.scene import Scene

# Slope and intercept. `nir` is B8A; the bands that Landsat lacks stay as they are.
_SENTINEL_2A = {
    "blue": (0.9778, -0.0040),
    "green": (1.0053, -0.0009),
    "red": (0.9765, 0.0009),
    "nir": (0.9983, -0.0001),
    "swir1": (0.9987, -0.0011),
    "swir2": (1.0030, -0.0012),
}
_SENTINEL_2B = _SENTINEL_2A | {
    "green": (1.0075, -0.0008),
    "red": (0.9761, 0.0010),
    "nir": (0.9966, 0.0),
    "swir1": (1.0000, -0.0003),
    "swir2": (0.9867, 0.0004),
}


def adjust_bandpass(scene: Scene, platform: str) -> tuple[Scene, str]:
    """The scene, and whose coefficients it got: 2A's, unless it is known to be 2B's."""
    is_2b = platform.upper().endswith("2B")
    table = _SENTINEL_2B if is_2b else _SENTINEL_2A
    slopes, intercepts = np.array([table.get(band, (1, 0)) for band in scene.bands], np.float32).T
    adjusted = replace(scene, reflectance=scene.reflectance * slopes + intercepts)
    return adjusted, "Sentinel-2B" if is_2b else "Sentinel-2A"
