"""Which sensor's reference date fixes the geometry of all."""

from collections.abc import Collection

from gravelbar.errors import GravelbarError

SHARPEST_FIRST = ("msi", "oli", "etm", "tm")


def choose_anchor(sensors: Collection[str], wanted: str | None, kept: str | None) -> str:
    """The user's, else the one kept from earlier runs, else the sharpest."""
    if wanted and wanted not in sensors:
        raise GravelbarError(
            f"`registration.reference_sensor` is {wanted}, which has no usable scene. "
            f"Remove the key or choose from {', '.join(sensors)}."
        )
    return next(
        sensor for sensor in (wanted, kept, *SHARPEST_FIRST) if sensor and sensor in sensors
    )
