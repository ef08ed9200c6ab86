"""Settings for sections, series and events."""

from typing import Literal

from pydantic import Field

from gravelbar.study.base import InputFile, Settings


class MonitoringSettings(Settings):
    gauge: InputFile | None = None
    """A table of dates with stage or discharge."""
    sites: InputFile | None = None
    """Polygons to follow on their own, each with a `name`."""
    centreline: InputFile | None = None
    """Lines to count river kilometres along. By default the corridor's own, or its middle."""
    downstream: Literal["auto", "drawn", "north", "east", "south", "west"] = "auto"
    """Which end the water leaves by. `auto` asks the DEM, and else follows a line as `drawn`."""
    section_km: float = Field(1, ge=0.1, le=1000)
    """The length of a section along the centreline."""
