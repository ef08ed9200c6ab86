"""Input problems that can be found without processing.

Each module listed here has `problems(settings) -> list[str]`, for one area of its group.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from gravelbar.errors import GravelbarError

CHECKS = {
    "rivers": ("rivers", "validation", "change"),
    "catchments": ("catchments",),
    "riverscapes": ("riverscapes",),
    "grain_surveys": ("grain_surveys",),
    "image_series": ("image_series",),
}


def problems_of(group: str, settings: Any) -> list[str]:
    modules = (import_module(f"gravelbar.checks.{name}") for name in CHECKS[group])
    return [problem for module in modules for problem in module.problems(settings)]


def given(file: str | None) -> Path | None:
    """None also for a relative path: that is a product of the study, which is not made yet."""
    return Path(file) if file and Path(file).is_absolute() else None


@contextmanager
def noting(found: list[str], key: str = "") -> Iterator[None]:
    """Add an error to `found`, under the study key that it belongs to, and go on."""
    try:
        yield
    except GravelbarError as error:
        found.append(f"{key}: {error}" if key else str(error))
