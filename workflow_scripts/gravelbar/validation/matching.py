"""Which scene is scored against a reference."""

from collections.abc import Sequence
from datetime import date


def matching_date(
    day: date, used: Sequence[date], wanted: date | None, max_gap_days: int
) -> tuple[date | None, str]:
    """The wanted date, or else the nearest (the earlier of two); or None and the reason."""
    if wanted:
        reason = f"its `scenes` names {wanted}, which is no used scene; see scenes.csv"
        return (wanted, "") if wanted in used else (None, reason)
    if not used:
        return None, "the sensor has no used scene"
    nearest = min(used, key=lambda other: (abs(other - day), other))
    if (gap := abs(nearest - day).days) > max_gap_days:
        return None, f"the nearest used scene is {gap} days away; `max_gap_days` is {max_gap_days}"
    return nearest, ""
