"""Settings for finding, reading and screening scenes."""

from datetime import date
from typing import Any, ClassVar, Literal

from pydantic import Field

from gravelbar.study.base import InputFile, Sensor, Settings, Share

Resolution = Literal[10, 15, 20, 30, 60]


class Resolutions(Settings):
    msi: Resolution = 20
    """For Sentinel-2."""
    landsat: Resolution = 30
    """For Landsat."""


class Clouds(Settings):
    max_share: Share = 0.6
    """Skip a scene when cloud, its shadow, haze and snow hide more of the corridor."""
    min_observed_share: Share = 0.05
    """Skip a scene that shows less of the corridor."""


class SceneSettings(Settings):
    thesis_choices: ClassVar[dict[str, Any]] = {
        "clouds": {"max_share": 0.1},
        "resampling": "bilinear",
    }

    scenes: InputFile
    """A table of scenes."""
    resolution_m: Resolutions = Resolutions()
    """Pixel size of the results."""
    resampling: Literal["auto", "average", "bilinear", "cubic", "nearest"] = "auto"
    """How bands reach the grid. `auto` averages finer bands and interpolates the others."""
    clouds: Clouds = Clouds()
    """When a scene is too clouded to use."""
    reference: dict[Sensor, date] = Field(default_factory=dict)
    """Each sensor's reference date. By default a clear leaf-on one is chosen, and then kept."""

    def resolution_of(self, sensor: str) -> int:
        return self.resolution_m.msi if sensor == "msi" else self.resolution_m.landsat
