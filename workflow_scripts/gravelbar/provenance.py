"""What the running job is making, for writers to record in each product."""

import json
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from gravelbar.version import RESULTS_FORMAT, VERSION


@dataclass(frozen=True)
class Provenance:
    step: str = ""
    sources: tuple[str, ...] = ()
    settings: dict[str, Any] = field(default_factory=dict)
    simulated: bool = False

    def tags(self) -> dict[str, str]:
        tags = {"GRAVELBAR_VERSION": VERSION, "GRAVELBAR_FORMAT": str(RESULTS_FORMAT)}
        if self.step:
            tags["GRAVELBAR_STEP"] = self.step
            tags["GRAVELBAR_SOURCES"] = json.dumps(portable(self.sources))
            tags["GRAVELBAR_SETTINGS"] = json.dumps(portable(self.settings), sort_keys=True)
        if self.simulated:
            tags["DATA_ORIGIN"] = "simulated"
        return tags


CURRENT: ContextVar[Provenance] = ContextVar("provenance")


def current() -> Provenance:
    return CURRENT.get(Provenance())


def portable(value: Any) -> Any:
    """Drop folders and file times, so that a study gives the same bytes wherever it lies."""
    if isinstance(value, dict):
        return {key: portable(item) for key, item in value.items() if key != "stamp"}
    if isinstance(value, list | tuple):
        return [portable(item) for item in value]
    if isinstance(value, str) and PurePath(value).is_absolute():
        return PurePath(value).name
    return value
