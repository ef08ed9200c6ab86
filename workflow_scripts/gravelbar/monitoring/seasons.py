"""The time of year, on either hemisphere."""

import numpy as np
from numpy.typing import NDArray

YEAR_DAYS = 365.25
HIGH_SUN = 0.65  # above it, few valley floors lie in shadow
_JUNE_SOLSTICE = 171
_FULL_SEASONS_LATITUDE = 40


def days_from_midsummer(days: NDArray, latitude: float) -> NDArray:
    since = days.astype(int) - _JUNE_SOLSTICE + (latitude < 0) * YEAR_DAYS / 2
    return within_half_a_year(since)


def within_half_a_year(days: NDArray) -> NDArray:
    return (days + YEAR_DAYS / 2) % YEAR_DAYS - YEAR_DAYS / 2


def sun_height(days: NDArray, latitude: float) -> NDArray:
    """From 0 at the winter solstice to 1 at the summer's; always near 1 in the tropics."""
    summer = np.cos(2 * np.pi * days_from_midsummer(days, latitude) / YEAR_DAYS)
    return 1 - (1 - summer) / 2 * min(abs(latitude) / _FULL_SEASONS_LATITUDE, 1)


def annual_wave(days: NDArray) -> NDArray:
    """(dates, 2): its cosine and sine."""
    angle = 2 * np.pi * days.astype(int) / YEAR_DAYS
    return np.column_stack([np.cos(angle), np.sin(angle)])
