"""Finding the pixels that did not change between two dates. Arrays are (pixels, bands)."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

MIN_PIXELS = 30
MAX_BARE_NDVI = 0.3
WATER_SWIR_LIMITS = (0.05, 0.12)
WATER_SPREAD = 0.04
_NOISE = 2e-4  # reflectance is stored in steps of 1e-4


def bare_and_water(values: NDArray, bands: Sequence[str]) -> tuple[NDArray, NDArray]:
    """Unvegetated dry ground, and open water."""
    red, nir, swir = (values[:, bands.index(name)] for name in ("red", "nir", "swir1"))
    # Dust and glint brighten water even in the SWIR, so its limit follows the darkest pixels.
    darkest = np.quantile(swir, 0.002) if len(swir) else 0
    limit = np.clip(darkest + WATER_SPREAD, *WATER_SWIR_LIMITS)
    bare = (nir - red < MAX_BARE_NDVI * (nir + red)) & (swir > limit + 0.05)
    return bare, (nir - red < WATER_SPREAD) & (swir < limit)


def pseudo_invariant(
    subject: NDArray, reference: NDArray, bands: Sequence[str]
) -> tuple[NDArray, NDArray]:
    """Bright and dark targets: bare on both dates, or water on both, and changed like the rest."""
    bare, water = np.logical_and(bare_and_water(subject, bands), bare_and_water(reference, bands))
    for kind in (bare, water):
        if kind.sum() >= MIN_PIXELS:
            kind[kind] = _near_one_line(subject[kind], reference[kind])
    return bare, water


def scattergram_control(subject: NDArray, reference: NDArray, bands: Sequence[str]) -> NDArray:
    """Pixels along the line from the water to the land cluster (Elvidge et al. 1995).

    They must lie on it in both the red and the near infrared.
    """
    nir = bands.index("nir")
    darkness = np.maximum(_ranks(subject[:, nir]), _ranks(reference[:, nir]))
    water = darkness <= np.quantile(darkness, 0.01)
    unchanged = np.ones(len(subject), bool)
    for band in (nir, bands.index("red")):
        points = np.column_stack([subject[:, band], reference[:, band]])
        dark, land = np.median(points[water], 0), _densest(points[darkness > 0.25])
        along = (land - dark) / max(float(np.hypot(*(land - dark))), 1e-9)
        distance = np.abs((points - dark) @ [along[1], -along[0]])
        unchanged &= distance <= max(np.median(distance), _NOISE)
    return unchanged


def irmad(subject: NDArray, reference: NDArray, iterations: int = 30) -> NDArray:
    """Each pixel's probability of no change, by iteratively reweighted MAD (Nielsen 2007)."""
    count = subject.shape[1]
    both = np.column_stack([subject, reference])
    weights, previous = np.ones(len(both)), np.zeros(count)
    for _ in range(iterations):
        centred = both - weights @ both / weights.sum()
        covariance = (centred.T * weights) @ centred / weights.sum()
        covariance += (_NOISE / 4) ** 2 * np.eye(2 * count)
        first = np.linalg.inv(np.linalg.cholesky(covariance[:count, :count]))
        second = np.linalg.inv(np.linalg.cholesky(covariance[count:, count:]))
        left, correlations, right = np.linalg.svd(first @ covariance[:count, count:] @ second.T)
        variates = centred @ np.vstack([first.T @ left, -second.T @ right.T])
        weights = chi_square_tail(variates**2 @ (0.5 / (1 - correlations + 1e-12)), count)
        if np.abs(correlations - previous).max() < 1e-3:
            break
        previous = correlations
    return weights


def chi_square_tail(values: NDArray, degrees: int) -> NDArray:
    # By hand because importing scipy.special costs more than a date's whole fit.
    half = values / 2
    odd = degrees % 2
    tail = np.array([math.erfc(root) for root in np.sqrt(half)]) if odd else np.zeros(len(half))
    term = np.exp(-half) * (2 * np.sqrt(half / np.pi) if odd else 1)
    for step in range(degrees // 2):
        tail += term
        term = term * half / (step + 1 + odd / 2)
    return tail


def _near_one_line(subject: NDArray, reference: NDArray) -> NDArray:
    """Trim to the better-fitting half, again and again; then admit all that fit about as well."""
    miss = reference - subject
    miss -= np.median(miss, 0)
    for _ in range(5):
        distance = np.sqrt((miss**2).mean(1))
        core = distance <= np.median(distance)
        gain = (reference[core].std(0) + 1e-9) / (subject[core].std(0) + 1e-9)
        miss = reference - gain * subject
        miss -= miss[core].mean(0)
    distance = np.sqrt((miss**2).mean(1))
    return distance <= max(1.5 * np.median(distance), _NOISE)


def _ranks(values: NDArray) -> NDArray:
    return np.searchsorted(np.sort(values), values, "right") / len(values)


def _densest(points: NDArray) -> NDArray:
    """The centre of a scattergram's main cluster, by halving it around its median."""
    for _ in range(3):
        distance = np.hypot(*(points - np.median(points, 0)).T)
        points = points[distance <= np.median(distance)]
    return points.mean(0)
