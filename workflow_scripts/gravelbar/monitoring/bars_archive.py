"""All dates' bars, one date at a time, and the tables that sum them up."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravelbar.change.regions import padded
from gravelbar.corridor import Corridor
from gravelbar.features import Features
from gravelbar.monitoring.bars import BarFinder
from gravelbar.monitoring.bars_tracking import BarTracker

FULLY_SEEN = 0.95  # only such outlines enter a bar's typical measures
_TYPICAL = ("area_m2", "length_m", "river_km")
BAR_COLUMNS = ("bar_id", "first_date", "last_date", "dates", "position", *_TYPICAL, "split_from")
LINK_COLUMNS = ("date", "sensor", "event", "from_id", "to_id")


class BarArchive:
    def __init__(
        self,
        corridors: Mapping[str, Corridor],
        kilometre: Callable[[NDArray, NDArray], NDArray],
        level: float,
        min_area_m2: float,
        memory_years: float,
    ) -> None:
        finders = {
            c: BarFinder(c, kilometre(*c.mapped.centres()), level, min_area_m2)
            for c in set(corridors.values())
        }
        self._finders = {sensor: finders[corridor] for sensor, corridor in corridors.items()}
        # Identities live on the finest grid, and so pass from one sensor to another.
        finest = min((c.mapped for c in finders), key=lambda pixels: pixels.grid.resolution)
        self._lookups = {s: c.mapped.find_points(*finest.centres()) for s, c in corridors.items()}
        self._tracker = BarTracker(len(finest), memory_years * 365.25)
        self._sightings: list[NDArray] = []
        self._links: list[tuple[str, str, str, int, int]] = []
        self.dates: list[dict[str, Any]] = []

    def add(self, day: str, sensor: str, fractions: NDArray) -> Features:
        """The next date's bars."""
        bars, lookup = self._finders[sensor].find(fractions), self._lookups[sensor]
        count, measures, when = len(bars.features), bars.features.attributes, np.datetime64(day)
        labels, observed = padded(bars.labels, -1)[lookup], padded(bars.observed, False)[lookup]
        found = self._tracker.follow(int(when.astype(int)), labels, observed, count)
        self._links += [(day, sensor, *link) for link in found.links]
        mid_channel = measures["position"] == "mid_channel"
        whole = measures["observed_share"] >= FULLY_SEEN
        sighting = [found.ids, np.full(count, len(self.dates)), whole, mid_channel]
        self._sightings.append(np.array([*sighting, *(measures[n] for n in _TYPICAL)], np.float32))
        self.dates.append(
            {
                "date": day,
                "sensor": sensor,
                "bars": count,
                "mid_channel_bars": mid_channel.sum(),
                "area_ha": measures["area_m2"].sum() / 10_000,
                "observed_share": bars.observed.mean(),
            }
        )
        naming = {"bar_id": found.ids, "date": np.full(count, when)}
        naming |= {"sensor": np.full(count, sensor), "origin": found.origins}
        return Features(bars.features.geometries, bars.features.crs, naming | measures)

    def links(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(LINK_COLUMNS, link, strict=True)) for link in self._links)

    def bars(self) -> Iterator[dict[str, Any]]:
        """Each identity's life and its median measures."""
        sightings = np.concatenate(self._sightings, axis=1)
        sightings = sightings[:, np.argsort(sightings[0], kind="stable")]
        parents = {(to, day): parent for day, _, kind, parent, to in self._links if kind == "split"}
        for own in np.hsplit(sightings, np.flatnonzero(np.diff(sightings[0], prepend=0)))[1:]:
            bar, whole = int(own[0, 0]), own[2] > 0
            first, last = (self.dates[int(n)]["date"] for n in own[1, [0, -1]])
            mid_channel, *typical = np.median(own[3:, whole] if whole.any() else own[3:], axis=1)
            position = "mid_channel" if mid_channel > 0.5 else "bank_attached"
            values = (bar, first, last, own.shape[1], position, *typical, parents.get((bar, first)))
            yield dict(zip(BAR_COLUMNS, values, strict=True))
