"""The active channel's width and its share of gravel, by kilometre and date."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravelbar.monitoring.channel import LAYERS
from gravelbar.monitoring.water_level import middle_mean
from gravelbar.monitoring.zones import ZoneAreas, Zones


def widths_by_reach(zones: Zones, areas: ZoneAreas) -> Iterator[dict[str, Any]]:
    """Each reach's columns, by date."""
    gravel, water = _widths(zones, areas)
    for n, (branch, start, end) in enumerate(zones.reaches):
        place = {"branch": int(branch) + 1, "km_start": start, "km_end": end}
        when = {"date": areas.days, "sensor": areas.sensors}
        yield place | when | _columns(gravel[:, n], gravel[:, n] + water[:, n])


def profile(zones: Zones, areas: ZoneAreas, bright: NDArray) -> dict[str, Any]:
    """Medians over the `bright` dates, or over all where none of those saw a reach."""
    gravel, water = _widths(zones, areas)
    seen = np.isfinite(gravel)
    chosen = seen & (bright[:, None] | ~seen[bright].any(0))
    medians = (middle_mean(np.where(chosen, w, np.nan).T, 0.5) for w in (gravel, gravel + water))
    branch, start, end = zones.reaches.T
    section = zones.sections.attributes["section"][zones.section_at((start + end) / 2)]
    place = {"branch": branch.astype(int) + 1, "section": section, "km_start": start, "km_end": end}
    return place | _columns(*medians) | {"dates": chosen.sum(0)}


def _widths(zones: Zones, areas: ZoneAreas) -> list[NDArray]:
    """Metres of gravel and of water, (dates, reaches); NaN where a date shows too little."""
    columns, length_km = zones.reach_columns, zones.reaches[:, 2] - zones.reaches[:, 1]
    scale = np.where(areas.usable[:, columns], 10 / length_km, np.nan)
    return [
        areas.areas[:, columns, LAYERS.index(f"active_{c}")] * scale for c in ("gravel", "water")
    ]


def _columns(gravel: NDArray, active: NDArray) -> dict[str, NDArray]:
    share = gravel / np.where(active > 0, active, np.nan)
    return {"active_width_m": active, "gravel_width_m": gravel, "gravel_share": share}
