"""Spectral indices, from reflectance by common band name."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Index(NamedTuple):
    bands: tuple[str, ...]
    function: Callable[..., NDArray]
    formula: str


def normalised_difference(a: NDArray, b: NDArray) -> NDArray:
    # Corrected reflectance dips below zero over water, which would flip the sign.
    a, b = np.maximum(a, 1e-4), np.maximum(b, 1e-4)
    return (a - b) / (a + b)


def _ratio(a: NDArray | float, b: NDArray) -> NDArray:
    return a / np.maximum(b, 1e-4)


def _evi(nir: NDArray, red: NDArray, blue: NDArray) -> NDArray:
    # The denominator nears zero on roofs and cloud.
    return np.clip(_ratio(2.5 * (nir - red), nir + 6 * red - 7.5 * blue + 1), -2.5, 2.5)


def _msavi2(nir: NDArray, red: NDArray) -> NDArray:
    return (2 * nir + 1 - np.sqrt(np.maximum((2 * nir + 1) ** 2 - 8 * (nir - red), 0))) / 2


def _tndvi(nir: NDArray, red: NDArray) -> NDArray:
    return np.sqrt(np.maximum(normalised_difference(nir, red) + 0.5, 0))


INDICES = {
    "ndvi": Index(("nir", "red"), normalised_difference, "(NIR − R)/(NIR + R)"),
    "evi": Index(("nir", "red", "blue"), _evi, "2.5(NIR − R)/(NIR + 6R − 7.5B + 1)"),
    "msavi2": Index(("nir", "red"), _msavi2, "(2NIR + 1 − √((2NIR + 1)² − 8(NIR − R)))/2"),
    "msavi2_printed": Index(
        ("swir1", "nir"), _msavi2, "(2SWIR1 + 1 − √((2SWIR1 + 1)² − 8(SWIR1 − NIR)))/2"
    ),
    "ndwi": Index(("green", "nir"), normalised_difference, "(G − NIR)/(G + NIR)"),
    "mndwi": Index(("green", "swir1"), normalised_difference, "(G − SWIR1)/(G + SWIR1)"),
    "ndii": Index(("nir", "swir1"), normalised_difference, "(NIR − SWIR1)/(NIR + SWIR1)"),
    "ndvi_green": Index(
        ("nir", "red", "green"), lambda n, r, g: normalised_difference(n, r) * g, "NDVI·G"
    ),
    "npcri": Index(("red", "blue"), normalised_difference, "(R − B)/(R + B)"),
    "nbr2": Index(("swir1", "swir2"), normalised_difference, "(SWIR1 − SWIR2)/(SWIR1 + SWIR2)"),
    "ari1": Index(("green", "rededge1"), lambda g, e: _ratio(1, g) - _ratio(1, e), "1/G − 1/RE"),
    "bai": Index(
        ("red", "nir"),
        lambda r, n: _ratio(1, (0.1 - r) ** 2 + (0.06 - n) ** 2),
        "1/((0.1 − R)² + (0.06 − NIR)²)",
    ),
    "brba": Index(("red", "swir1"), _ratio, "R/SWIR1"),
    "psri": Index(("red", "blue", "rededge1"), lambda r, b, e: _ratio(r - b, e), "(R − B)/RE"),
    "sr": Index(("nir", "red"), _ratio, "NIR/R"),
    "tndvi": Index(("nir", "red"), _tndvi, "√(NDVI + 0.5)"),
    "clay_ratio": Index(("swir1", "swir2"), _ratio, "SWIR1/SWIR2"),
    "ferrous_ratio": Index(("swir1", "nir"), _ratio, "SWIR1/NIR"),
    "iron_oxide_ratio": Index(("red", "blue"), _ratio, "R/B"),
}
INDEX_SETS = {
    "none": (),
    "five": ("evi", "msavi2", "ndvi", "ndwi", "mndwi"),
    "all": ("evi", "msavi2", "ndvi", "ndwi", "mndwi", "ndii", "ndvi_green", "npcri"),
}


def compute_index(name: str, bands: Mapping[str, NDArray]) -> NDArray:
    index = INDICES[name]
    return index.function(*(bands[_stand_in(band, list(bands))] for band in index.bands))


def computable(names: Sequence[str], bands: Sequence[str]) -> tuple[str, ...]:
    """Those indices whose bands are all there."""
    return tuple(
        name for name in names if all(_stand_in(b, bands) in bands for b in INDICES[name].bands)
    )


def _stand_in(band: str, available: Sequence[str]) -> str:
    return "nir_broad" if band == "nir" and band not in available else band
