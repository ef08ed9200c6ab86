"""The conditions on each date that can pass for a change of the river bed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gravelbar.monitoring.seasons import HIGH_SUN, YEAR_DAYS, annual_wave, sun_height


@dataclass(frozen=True, eq=False)
class Timeline:
    """All sensors' dates, in order."""

    days: NDArray
    sensors: NDArray
    level: NDArray  # on any scale that rises with the water; NaN where unknown
    resolutions: NDArray
    latitude: float

    def __len__(self) -> int:
        return len(self.days)

    @cached_property
    def rise(self) -> NDArray:
        """The level in standard deviations from its median, floods held to three."""
        known = self.level[np.isfinite(self.level)]
        if not len(known):
            return np.zeros(len(self))
        return ((self.level - np.median(known)) / max(known.std(), 1e-9)).clip(-3, 3)

    @cached_property
    def shade(self) -> NDArray:
        """From 0 under a high sun to 1 in midwinter."""
        return (1 - sun_height(self.days, self.latitude) / HIGH_SUN).clip(0)

    def weights(self, window: slice, small: bool = False) -> NDArray:
        """Coarser pixels blur a change and count for less, above all for a `small` one."""
        sizes = self.resolutions[window]
        return ((np.median(sizes) / sizes) ** (4 if small else 2)).clip(max=2)

    def covariates(self, window: slice, plants: bool = False) -> NDArray:
        """Level, shade and sensor; with `plants`, also the leaves' season and slow growth."""
        rise, sensors = np.nan_to_num(self.rise[window]), self.sensors[window]
        columns = [rise, rise.clip(0), self.shade[window]]
        columns += [sensors == sensor for sensor in np.unique(sensors)[1:]]
        if plants:
            days = self.days[window]
            columns += [*annual_wave(days).T, (days - days[0]).astype(int) / YEAR_DAYS]
        return np.column_stack(columns)
