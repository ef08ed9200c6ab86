"""Settings for finding, reading and screening scenes."""

from datetime import date
from typing import Any, ClassVar, Literal

from pydantic import Field

from gravelbar.bands import REQUIRED_BANDS
from gravelbar.study.base import Sensor, Settings, Share
from gravelbar.study.scene_sources import Exclusions, Sources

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
    mask: Literal["refined", "provider", "none"] = "refined"
    """`refined` frees bars and water from the provider's flags and adds the cloud, shadow, haze
    and snow that it missed; `provider` takes the flags as they are."""
    opening_m: float = Field(100, ge=0, le=1000)
    """Flagged sediment less than twice this wide is a bar, even where it leaves the corridor."""
    dilation_m: float = Field(20, ge=0, le=1000)
    """Metres masked around cloud and shadow, after that opening."""
    max_haze: float = Field(0.025, gt=0, le=1)
    """Mask haze that lifts the darkest ground's reflectance by more than this."""
    s2cloudless: bool = False
    """Also mask what s2cloudless finds in Sentinel-2 L1C. Needs the extra of that name."""


class SceneSettings(Settings):
    thesis_choices: ClassVar[dict[str, Any]] = {
        "clouds": {"max_share": 0.1, "mask": "provider"},
        "resampling": "bilinear",
    }
    required_bands: ClassVar[tuple[str, ...]] = REQUIRED_BANDS

    scenes: Sources
    """A table of scenes, a folder of products, a STAC search, or a list of these."""
    exclude: Exclusions = Field(default_factory=list)
    """Scenes to skip: dates, ranges such as 2020-07-01/2020-07-31, or names like 2020-07-14_msi."""
    resolution_m: Resolutions = Resolutions()
    """Pixel size of the results."""
    resampling: Literal["auto", "average", "bilinear", "cubic", "nearest"] = "auto"
    """How bands reach the grid. `auto` averages finer bands and interpolates the others."""
    clouds: Clouds = Clouds()
    """How cloud is masked, and when a scene has too much."""
    reference: dict[Sensor, date] = Field(default_factory=dict)
    """Each sensor's reference date. By default a clear leaf-on one is chosen, and then kept."""

    def resolution_of(self, sensor: str) -> int:
        return self.resolution_m.msi if sensor == "msi" else self.resolution_m.landsat
