"""How high the river stood on each date: from a gauge, or else from its own water area."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gravelbar.gauge import Gauge
from gravelbar.monitoring.readings import on_days
from gravelbar.monitoring.stage_fit import base_sensor_of, fit_stage, robust_fit
from gravelbar.monitoring.zones import ZoneAreas, Zones

GAUGE_QUANTITIES = ("stage_m", "discharge_m3s")
WATER_AREA = "water_ha"
MIN_GAUGED_SHARE = 0.5
_WATER = 2
_MIN_DISCHARGE = 0.01


@dataclass(frozen=True, eq=False)
class WaterLevel:
    quantity: str  # a gauge's, or WATER_AREA
    values: NDArray  # by date, in its unit
    estimated: NDArray  # dates on which the water area stands in for a missing reading

    def linear(self, values: NDArray | float) -> NDArray:
        return linear_level(self.quantity, values)


def linear_level(quantity: str, values: NDArray | float) -> NDArray:
    """On the scale that areas follow about linearly: discharge by its logarithm."""
    values = np.asarray(values, float)
    return np.log(values.clip(_MIN_DISCHARGE)) if quantity == "discharge_m3s" else values


def water_level(
    zones: Zones, areas: ZoneAreas, gauge: Gauge | None, quantity: str | None = None
) -> WaterLevel:
    """The gauge's stage, else its discharge, if it covers half of the dates or is asked for."""
    proxy = water_area(zones, areas)
    for name in GAUGE_QUANTITIES if gauge else ():
        assert gauge
        readings = on_days(gauge.days, getattr(gauge, name), areas.days)
        read = np.isfinite(readings)
        if read.any() and (name == quantity if quantity else read.mean() >= MIN_GAUGED_SHARE):
            both = read & np.isfinite(proxy)
            if both.sum() > 2:
                design = np.column_stack([np.ones(len(proxy)), proxy - proxy[both].mean()])
                fitted = design @ robust_fit(design[both], linear_level(name, readings[both]))[0]
                fitted = np.exp(fitted) if name == "discharge_m3s" else fitted
                readings = np.where(read, readings, fitted)
            return WaterLevel(name, readings, ~read)
    return WaterLevel(WATER_AREA, proxy, np.zeros(len(proxy), bool))


def water_area(zones: Zones, areas: ZoneAreas, without: NDArray | None = None) -> NDArray:
    """The river's hectares of water as its typical reaches show it, `without` some of them.

    The middle half of the reaches' departures from their own medians is averaged, so that a pit,
    a shadow or a cloud in a few of them is not read as a change of level.
    """
    columns = zones.reach_columns
    water = np.where(areas.usable[:, columns], areas.areas[:, columns, _WATER], np.nan)
    usual = middle_mean(water.T, 0.5)
    keep = slice(None) if without is None or without.mean() > 0.8 else ~without
    departure = middle_mean((water - usual)[:, keep], 0.25)
    total = np.nansum(usual) + departure * np.isfinite(usual).sum()
    fit = fit_stage(areas.days, areas.sensors, total, None, base_sensor_of(areas.sensors))
    return total - fit.offset_of(areas.sensors)


def middle_mean(values: NDArray, trimmed: float) -> NDArray:
    """By row, without NaN and that share of either end."""
    ordered, counts = np.sort(values), np.isfinite(values).sum(1, keepdims=True)
    cut, rank = np.floor(trimmed * (counts - 1)), np.arange(values.shape[1])
    middle = (rank >= cut) & (rank < counts - cut) & (counts > 0)
    sums = np.where(middle, ordered, 0).sum(1)
    return sums / np.where(middle.any(1), middle.sum(1), np.nan)
