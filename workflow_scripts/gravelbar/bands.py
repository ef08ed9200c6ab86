"""Sensors, and the common names of their bands."""

import re
from collections.abc import Sequence
from typing import NamedTuple

SENSORS = ("msi", "oli", "etm", "tm")
SENSOR_LABELS = {
    "msi": "Sentinel-2 MSI",
    "oli": "Landsat OLI",
    "etm": "Landsat ETM+",
    "tm": "Landsat TM",
}
REQUIRED_BANDS = ("blue", "green", "red", "nir", "swir1")


class Band(NamedTuple):
    number: str
    centre_nm: int
    width_nm: int
    resolution_m: int


_THEMATIC_MAPPER = {
    "blue": Band("B1", 485, 70, 30),
    "green": Band("B2", 560, 80, 30),
    "red": Band("B3", 660, 60, 30),
    "nir": Band("B4", 830, 140, 30),
    "swir1": Band("B5", 1650, 200, 30),
    "swir2": Band("B7", 2215, 270, 30),
}
# The bands that see the ground, by wavelength. `nir` is the one that matches Landsat's.
SENSOR_BANDS = {
    "msi": {
        "blue": Band("B2", 492, 66, 10),
        "green": Band("B3", 560, 36, 10),
        "red": Band("B4", 665, 31, 10),
        "rededge1": Band("B5", 704, 15, 20),
        "rededge2": Band("B6", 740, 15, 20),
        "rededge3": Band("B7", 783, 20, 20),
        "nir_broad": Band("B8", 833, 106, 10),
        "nir": Band("B8A", 865, 21, 20),
        "swir1": Band("B11", 1614, 91, 20),
        "swir2": Band("B12", 2202, 175, 20),
    },
    "oli": {
        "blue": Band("B2", 482, 60, 30),
        "green": Band("B3", 561, 57, 30),
        "red": Band("B4", 655, 37, 30),
        "nir": Band("B5", 865, 28, 30),
        "swir1": Band("B6", 1609, 85, 30),
        "swir2": Band("B7", 2201, 187, 30),
    },
    "etm": _THEMATIC_MAPPER,
    "tm": _THEMATIC_MAPPER,
}
BAND_NAMES = tuple(SENSOR_BANDS["msi"])


def common_names(labels: Sequence[str | None], sensor: str) -> list[str | None]:
    """Each label's common name, or None for a band that is not used."""
    by_number = {band.number.lower(): name for name, band in SENSOR_BANDS[sensor].items()}
    names: list[str | None] = []
    for label in labels:
        text = re.sub(r"^(?:sr_|toa_)?b0?(?=\d)", "b", (label or "").strip().lower())
        names.append(text if text in SENSOR_BANDS[sensor] else by_number.get(text))
    if "nir" not in names:
        names = ["nir" if name == "nir_broad" else name for name in names]
    return names
