"""Each zone's series: sensors on one axis, smoothed, and with the water level taken out."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravelbar.endmembers import CLASSES
from gravelbar.monitoring.smoothing import Smoother
from gravelbar.monitoring.stage_fit import StageFit, base_sensor_of, fit_stage
from gravelbar.monitoring.water_level import WATER_AREA, WaterLevel, water_area
from gravelbar.monitoring.zones import ZoneAreas, Zones


@dataclass(frozen=True, eq=False)
class Series:
    """Derived areas are (dates, named zones), and NaN where a date shows too little of a zone."""

    zones: Zones
    areas: ZoneAreas
    level: WaterLevel
    reference: float  # the level of the adjusted areas
    smooth: Smoother

    @cached_property
    def levels(self) -> NDArray:
        """On the linear scale. Without a gauge, each zone's comes from the rest of the river."""
        count = len(self.zones.labels)
        levels = np.repeat(self.level.linear(self.level.values)[:, None], count, 1)
        if self.level.quantity == WATER_AREA:
            for zone in range(1, count):
                levels[:, zone] = water_area(self.zones, self.areas, self.zones.reaches_of(zone))
        return levels

    @cached_property
    def fits(self) -> dict[str, list[StageFit]]:
        days, sensors = self.areas.days, self.areas.sensors
        base = base_sensor_of(sensors)
        return {
            cover: [
                fit_stage(days, sensors, area, level, base)
                for area, level in zip(self._usable(cover).T, self.levels.T, strict=True)
            ]
            for cover in CLASSES
        }

    @cached_property
    def aligned(self) -> dict[str, NDArray]:
        """Less each sensor's offset."""
        aligned = {}
        for cover, fits in self.fits.items():
            offsets = np.column_stack([fit.offset_of(self.areas.sensors) for fit in fits])
            aligned[cover] = (self._usable(cover) - offsets).clip(0)
        return aligned

    @cached_property
    def smoothed(self) -> dict[str, NDArray]:
        return {cover: self.smooth(areas).clip(0) for cover, areas in self.aligned.items()}

    @cached_property
    def adjusted(self) -> NDArray:
        """Gravel as it would have been at the reference level."""
        reference = self.level.linear(self.reference)
        effects = [
            fit.effect(level) - fit.effect(reference)
            for fit, level in zip(self.fits["gravel"], self.levels.T, strict=True)
        ]
        return (self.aligned["gravel"] - np.column_stack(effects)).clip(0)

    def by_zone(self) -> Iterator[dict[str, Any]]:
        """The columns of each zone's table."""
        areas, adjusted_smoothed = self.areas, self.smooth(self.adjusted).clip(0)
        for zone, (kind, name) in enumerate(self.zones.labels):
            own = areas.areas[:, zone]
            yield {
                "kind": kind,
                "zone": name,
                "date": areas.days,
                "sensor": areas.sensors,
                "observed_share": areas.observed_share[:, zone],
                **{f"{cover}_ha": own[:, n] for n, cover in enumerate(CLASSES)},
                "gravel_fill_range_ha": areas.fill_range[:, zone, 0],
                "active_gravel_ha": own[:, 3],
                **{f"{cover}_aligned_ha": a[:, zone] for cover, a in self.aligned.items()},
                **{f"{cover}_smoothed_ha": a[:, zone] for cover, a in self.smoothed.items()},
                "gravel_adjusted_ha": self.adjusted[:, zone],
                "gravel_adjusted_smoothed_ha": adjusted_smoothed[:, zone],
            }

    def _usable(self, cover: str) -> NDArray:
        named = slice(len(self.zones.labels))
        areas = self.areas.areas[:, named, CLASSES.index(cover)]
        return np.where(self.areas.usable[:, named], areas, np.nan)
