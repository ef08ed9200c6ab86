"""Settings of a simulated river."""

from datetime import date
from typing import Literal

from pydantic import Field

from gravelbar.study.base import Sensor, Settings, Share


class Simulation(Settings):
    seed: int = Field(0, ge=0)
    """Decides the river's shape, its floods and its weather."""
    length_km: float = Field(4, ge=1, le=30)
    """Length of the valley."""
    channel_width_m: float = Field(45, ge=10, le=150)
    """Width of the water at an ordinary stage."""
    relief_m: float = Field(450, ge=0, le=1500)
    """Height of the ridges that shade the valley."""
    start: date = date(2019, 3, 1)
    """The series' first day."""
    end: date = date(2020, 10, 31)
    """The series' last day."""
    scene_counts: dict[Sensor, int] = Field(default={"msi": 20, "oli": 6})
    """How many dates each sensor sees."""
    level: Literal["surface", "toa"] = "surface"
    """Whether the scenes are corrected for the atmosphere."""
    cloudy_share: Share = 0.2
    """The share of dates with cloud."""
    shift_m: float = Field(3, ge=0, le=60)
    """Standard deviation of each date's position error."""
    flood: bool = True
    """A flood moves one bend's channel and bars."""
    excavation_m2: float = Field(6000, ge=0)
    """Area of gravel that is dug out of one bar."""
