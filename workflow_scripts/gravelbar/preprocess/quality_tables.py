"""Each stage's quality table, from the dates' records."""

from collections.abc import Iterator, Mapping
from typing import Any

Record = Mapping[str, Any]

_LIGHT = [
    f"{what}_{when}" for when in ("before", "after") for what in ("r", "sunlit", "shaded", "level")
]
COLUMNS = {
    "registration": (
        *("date", "sensor", "dx_m", "dy_m", "status", "reliability", "residual_m"),
        *(
            "residual_x_m",
            "residual_y_m",
            "tie_points",
            "model",
            "matched_with",
            "platform",
            "note",
        ),
    ),
    "tie_points": ("date", "sensor", "x", "y", "dx_m", "dy_m", "used"),
    "terrain_shadow": (
        *("date", "sensor", "sun_elevation", "sun_azimuth", "terrain_shadow_share"),
        *("cast_shadow_share", "self_shadow_share", "dem_share"),
    ),
    "atmosphere": (
        *("date", "sensor", "level", "method", "sun_elevation"),
        *("band", "dark", "haze", "transmittance"),
    ),
    "topography": ("date", "sensor", "method", "band", "parameter", *_LIGHT, "note"),
    "standardisation": (
        *("date", "sensor", "method", "status", "band", "gain", "offset", "error_before"),
        *("error_after", "fitted_pixels", "held_out_pixels", "bandpass", "note"),
    ),
}


def tie_point_rows(registration: Record) -> Iterator[Record]:
    which = registration["date"], registration["sensor"]
    for *place_and_shift, used in registration.get("points", ()):
        yield dict(zip(COLUMNS["tie_points"], (*which, *place_and_shift, int(used)), strict=True))


def band_rows(record: Record, stage: str) -> Iterator[Record]:
    """A row per band; one without a band where the stage had nothing to measure."""
    quality = {"method": "none", **record, **record.get(stage, {})}
    for band, figures in (record.get(stage, {}).get("bands") or {"": {}}).items():
        yield quality | {"band": band} | figures
