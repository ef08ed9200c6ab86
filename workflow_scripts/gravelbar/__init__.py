"""Sub-pixel maps and time series of river gravel bars."""

from typing import TYPE_CHECKING, Any

from gravelbar.version import VERSION as __version__

if TYPE_CHECKING:
    from gravelbar.unmixing.fcls import unmix

__all__ = ["__version__", "unmix"]


def __getattr__(name: str) -> Any:
    # Every job imports this package; most have no use for Numba's start-up.
    if name == "unmix":
        from gravelbar.unmixing.fcls import unmix

        return unmix
    raise AttributeError(f"module 'gravelbar' has no attribute {name!r}")
