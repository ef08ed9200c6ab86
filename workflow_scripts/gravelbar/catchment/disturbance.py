"""The greatest change of an index, and whether it was forest being cleared."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravelbar.catchment.landtrendr import CHANGE_LAYERS, Segmentation, segment

DISTURBANCE_LAYERS = (*CHANGE_LAYERS, "period", "cleared_year")
_RISE_WITH_DISTURBANCE = ("ifz", "di")


@dataclass(frozen=True)
class Detector:
    index: str = "ifz"
    direction: str = "loss"
    segmentation: Segmentation = Segmentation()  # noqa: RUF009 - immutable
    forest_below: float = 3.0
    min_rise: float = 2.0
    periods: Sequence[int] = (1990, 2000, 2010)

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "Detector":
        """From those keys of `disturbance` that a job has."""
        given = {f.name: settings[f.name] for f in fields(cls) if f.name in settings}
        return cls(segmentation=Segmentation(**settings["landtrendr"]), **given)

    def fit(self, years: NDArray, values: NDArray) -> tuple[NDArray, dict[str, NDArray]]:
        """The fitted lines and the greatest change of (years, pixels) values, in their units."""
        sign = 1 if self.index in _RISE_WITH_DISTURBANCE else -1
        fitted, change = segment(years, sign * values, self.segmentation, self.direction)
        layers = dict(zip(CHANGE_LAYERS, change, strict=True))
        return sign * fitted, layers | {n: sign * layers[n] for n in ("magnitude", "before")}

    def __call__(self, years: NDArray, values: NDArray, ifz: NDArray) -> dict[str, NDArray]:
        """`DISTURBANCE_LAYERS`. Clearing is always judged on the forest z-score."""
        loss = change = self.fit(years, values)[1]
        if (self.index, self.direction) != ("ifz", "loss"):
            loss = Detector(segmentation=self.segmentation).fit(years, ifz)[1]
        cleared = (loss["before"] < self.forest_below) & (loss["magnitude"] >= self.min_rise)
        cleared &= loss["before"] + loss["magnitude"] >= self.forest_below
        starts = np.array([years[0], *(year for year in self.periods if year > years[0])])
        period = starts[np.searchsorted(starts, change["year"], "right") - 1]
        step = self._lasting_step(years, ifz)
        unjudged = np.where(np.isnan(loss["magnitude"]), np.nan, 0)
        return change | {
            "period": np.where(np.isnan(change["year"]), np.nan, period),
            "cleared_year": np.where(step > 0, step, np.where(cleared, loss["year"], 0)) + unjudged,
        }

    def _lasting_step(self, years: NDArray, ifz: NDArray) -> NDArray:
        """The year of the greatest step from two years of forest to two of none, or 0.

        In a short series LandTrendr cannot afford a step's three segments, and draws a slope.
        """
        if len(years) < 4:
            return np.zeros(ifz.shape[1])
        order = np.isnan(ifz).argsort(0, kind="stable")
        seen = np.take_along_axis(ifz, order, 0)
        before, after = np.maximum(seen[:-3], seen[1:-2]), np.minimum(seen[2:-1], seen[3:])
        crosses = (before < self.forest_below) & (after >= self.forest_below)
        rise = np.where(crosses & (after - before >= self.min_rise), after - before, 0)
        year = years[np.take_along_axis(order, rise.argmax(0)[None] + 2, 0)[0]]
        return np.where(rise.any(0), year, 0)
