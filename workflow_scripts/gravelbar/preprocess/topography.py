"""Topographic corrections. Each leaves level ground as it is."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravelbar.preprocess.terrain import Lighting
from gravelbar.scene import Flag, Scene

MIN_PIXELS = 100
MAX_PIXELS = 30_000
MIN_SPREAD = 0.01  # of cos i; on a plain there is nothing to fit
GRAZING = 0.05  # cos i is held above it, so that no pixel is brightened without limit
SIDE_CONTRAST = 0.05  # how far cos i of a sunlit or shaded slope lies from level ground's


def correct_topography(
    scene: Scene, lighting: Lighting, sun_height: float, method: str, fit_on: NDArray
) -> tuple[Scene, dict[str, Any]]:
    """The corrected scene, and per band how it followed the light before and after.

    Terrain shadow gets no direct light to scale, so it is left alone.
    """
    lit = ~scene.flagged(Flag.TERRAIN_SHADOW) & np.isfinite(lighting.cos_incidence)
    sample = np.flatnonzero(lit & fit_on & scene.observed & ~scene.flagged(Flag.CLIPPED))
    sample = sample[:: len(sample) // MAX_PIXELS + 1]
    cos_i, cos_e = lighting.cos_incidence, lighting.cos_slope
    if len(sample) < MIN_PIXELS or cos_i[sample].std() < MIN_SPREAD:
        return scene, {"method": "none", "note": "Too little sunlit relief to fit.", "bands": {}}
    reflectance = scene.reflectance if method == "none" else scene.reflectance.copy()
    bands = {}
    for band, name in enumerate(scene.bands):
        before = scene.reflectance[sample, band].astype(float)
        parameter = fit_parameter(method, before, cos_i[sample], cos_e[sample])
        if method != "none":
            reflectance[lit, band] = corrected(
                method, reflectance[lit, band], cos_i[lit], cos_e[lit], sun_height, parameter
            )
        bands[name] = {
            "parameter": parameter,
            **_diagnostics(before, cos_i[sample], sun_height, "before"),
            **_diagnostics(reflectance[sample, band], cos_i[sample], sun_height, "after"),
        }
    return replace(scene, reflectance=reflectance), {"method": method, "note": "", "bands": bands}


def fit_parameter(method: str, values: NDArray, cos_i: NDArray, cos_e: NDArray) -> float:
    """Minnaert's k, the c of the C corrections, or the statistical one's slope; else NaN."""
    if method == "minnaert":
        light, seen = np.maximum(cos_i, GRAZING) * cos_e, np.maximum(values, 1e-3) * cos_e
        return float(np.clip(_line(np.log(light), np.log(seen))[0], 0, 1))
    if method not in ("c", "scs_c", "statistical"):
        return np.nan
    slope, intercept = _line(cos_i, values)
    if method == "statistical":
        return slope
    # A band that does not brighten toward the sun needs no correction.
    return max(intercept / slope, 0) if slope > 0 else np.inf


def corrected(
    method: str, values: NDArray, cos_i: NDArray, cos_e: NDArray, cos_z: float, parameter: float
) -> NDArray:
    """From the cosines of the incidence angle, the slope and the sun's zenith angle."""
    if method == "statistical":
        return values - parameter * (cos_i - cos_z)
    cos_i = np.maximum(cos_i, GRAZING)
    if method == "minnaert":
        return values * cos_e ** (1 - parameter) * (cos_z / cos_i) ** parameter
    c = parameter if method in ("c", "scs_c") else 0
    if np.isinf(c):
        return values
    level = cos_z * cos_e if method in ("scs", "scs_c") else cos_z
    return values * (level + c) / (cos_i + c)


def _line(x: NDArray, y: NDArray) -> tuple[float, float]:
    centred = x - x.mean(dtype=float)
    slope = float(centred @ y / (centred @ centred))
    return slope, float(y.mean(dtype=float) - slope * x.mean(dtype=float))


def _diagnostics(values: NDArray, cos_i: NDArray, cos_z: float, when: str) -> dict[str, float]:
    sides = {
        "sunlit": cos_i > cos_z + SIDE_CONTRAST,
        "shaded": cos_i < cos_z - SIDE_CONTRAST,
        "level": np.abs(cos_i - cos_z) <= SIDE_CONTRAST,
    }
    means = {f"{side}_{when}": float(values[on].mean()) for side, on in sides.items() if on.any()}
    r = _line(cos_i, values)[0] * cos_i.std() / max(values.std(), 1e-9)
    return {f"r_{when}": float(r), **means}
