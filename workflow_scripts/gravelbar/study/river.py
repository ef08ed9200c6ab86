"""A river's settings, put together from those of each stage."""

from typing import Any

from pydantic import Field

from gravelbar.study.atlas import AtlasSettings
from gravelbar.study.base import Area
from gravelbar.study.change import ChangeSettings
from gravelbar.study.corridor import CorridorSettings
from gravelbar.study.monitoring import MonitoringSettings
from gravelbar.study.outline import OutlineSettings
from gravelbar.study.preprocess import PreprocessSettings
from gravelbar.study.scenes import SceneSettings
from gravelbar.study.simulation import Simulation
from gravelbar.study.unmixing import UnmixingSettings
from gravelbar.study.validation import ValidationSettings


class River(
    Area,
    AtlasSettings,
    OutlineSettings,
    ValidationSettings,
    ChangeSettings,
    MonitoringSettings,
    UnmixingSettings,
    PreprocessSettings,
    SceneSettings,
    CorridorSettings,
):
    simulate: Simulation | None = None
    """Simulate the corridor, scenes, DEM, gauge and sites instead of reading them."""
    variants: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """Named sets of changed settings, each run beside the river and sharing its files."""


# The keys that decide each stage's products, those of earlier stages included.
STAGES = {"corridor": tuple(CorridorSettings.model_fields)}
STAGES["scenes"] = (*STAGES["corridor"], *SceneSettings.model_fields)
STAGES["preprocess"] = (*STAGES["scenes"], *PreprocessSettings.model_fields)
