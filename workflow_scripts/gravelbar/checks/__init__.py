"""Input problems that can be found without processing.

Each module listed here has `problems(settings) -> list[str]`, for one area of its group.
"""

from importlib import import_module
from typing import Any

CHECKS = {
    "rivers": ("rivers", "validation"),
    "catchments": ("catchments",),
    "riverscapes": ("riverscapes",),
    "grain_surveys": ("grain_surveys",),
}


def problems_of(group: str, settings: Any) -> list[str]:
    modules = (import_module(f"gravelbar.checks.{name}") for name in CHECKS[group])
    return [problem for module in modules for problem in module.problems(settings)]
