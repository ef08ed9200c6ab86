"""Input functions that find the reference which a date is registered or standardised to.

They name the reference's own files, so a new scene leaves the other dates untouched.
"""

from typing import Any

from gravelbar.bands import SENSOR_BANDS
from gravelbar.workflow.products import InputFunction, Products
from gravelbar.workflow.runs import Runs


class Partners:
    def __init__(self, runs: Runs, products: Products) -> None:
        self._runs, self._products = runs, products

    def to_register(self, pattern: str) -> InputFunction:
        """A product of the date that the job's date is matched with, if there is one.

        Like images match best, so that is the sensor's own reference. Only the references are
        matched across sensors, with the anchor's.
        """

        def path(wildcards: Any) -> Any:
            name, sensor = wildcards.name, wildcards.sensor
            # Every date waits for it. One that did not would be rerun for a partner that does.
            if not (anchor := self.anchor(wildcards)):
                return []
            if self._products.is_reference(wildcards):
                sensor = anchor
                if sensor == wildcards.sensor:
                    return []
            day = self._products.references(name)["dates"][sensor]
            resolution = max(
                SENSOR_BANDS[s]["red"].resolution_m for s in (sensor, wildcards.sensor)
            )
            return self._runs.path(pattern, name, date=day, sensor=sensor, resolution=resolution)

        return path

    def anchor(self, wildcards: Any) -> str | None:
        """The sensor that the others are matched with; None without registration."""
        if self._runs[wildcards.name].registration.mode == "none":
            return None
        return self._products.after("choose_anchor", wildcards.name)["sensor"]

    def to_standardise(self, pattern: str) -> InputFunction:
        """A product of the sensor's reference, if the job's date is standardised to it."""
        of_reference = self._products.of_reference(pattern)

        def path(wildcards: Any) -> Any:
            wanted = self.standardisation(wildcards)["method"] != "none"
            return (
                of_reference(wildcards)
                if wanted and not self._products.is_reference(wildcards)
                else []
            )

        return path

    def standardisation(self, wildcards: Any) -> dict[str, Any]:
        """The study's group of that name, with `auto` decided for the job's date."""
        name, sensor = wildcards.name, wildcards.sensor
        settings = self._runs.value(name, "standardisation")
        if settings["method"] != "auto":
            return settings
        days = wildcards.date, self._products.references(name)["dates"][sensor]
        levels = {self._products.inventory(name)[f"{day}_{sensor}"]["level"] for day in days}
        return settings | {"method": "none" if levels == {"surface"} else "pif"}

    def with_dem(self, pattern: str) -> InputFunction:
        """A product on the grid of the job's sensor, if the river has a DEM."""

        def path(wildcards: Any) -> Any:
            river = self._runs[wildcards.name]
            resolution = river.resolution_of(wildcards.sensor)
            return (
                self._runs.path(pattern, wildcards.name, resolution=resolution) if river.dem else []
            )

        return path

    def final_records(self, ready: str, unreadable: str) -> InputFunction:
        """Each found date's last record."""

        def paths(wildcards: Any) -> list[str]:
            name = wildcards.name
            readable = self._products.dates(name, "readable")
            # As each date's job would, which spares planning it twice.
            self.anchor(wildcards)
            self.position(wildcards)
            return [
                self._runs.path(
                    ready if (day, sensor) in readable else unreadable,
                    name,
                    date=day,
                    sensor=sensor,
                )
                for day, sensor in self._products.dates(name, "found")
            ]

        return paths

    def position(self, wildcards: Any) -> list[float]:
        """Where corrected dates are put, in metres east and north of the reference."""
        settings = self._runs[wildcards.name].registration
        if settings.mode in ("none", "check") or settings.align_to == "reference":
            return [0.0, 0.0]
        return self._products.after("settle_position", wildcards.name)["shift_m"]

    def await_position(self, wildcards: Any) -> list[str]:
        """No file: only an input function can make a job wait for a checkpoint."""
        self.position(wildcards)
        return []
