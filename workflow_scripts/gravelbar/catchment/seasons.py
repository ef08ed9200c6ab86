"""Which dates make each year's composite, and which year lends its model to which."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date

Season = tuple[int, int]

NORTHERN_SEASON = (150, 270)
SOUTHERN_SEASON = (332, 87)  # half a year later
UNDATED = 0  # the year of a sample that names none


def season_at(latitude: float) -> Season:
    return NORTHERN_SEASON if latitude >= 0 else SOUTHERN_SEASON


def day_of_year(day: str) -> int:
    return date.fromisoformat(day).timetuple().tm_yday


def season_year(day: str, season: Season) -> int | None:
    """The year in which the season that holds an ISO date ends; None between seasons."""
    (first, last), year, number = season, int(day[:4]), day_of_year(day)
    if first <= last:
        return year if first <= number <= last else None
    return year + 1 if number >= first else year if number <= last else None


def pooled_years(
    years_with_scenes: Iterable[int], windows: Mapping[int, Sequence[int]]
) -> dict[int, list[int]]:
    """For each composite, the years whose scenes it pools."""
    seen = sorted(set(years_with_scenes))
    pools = {year: [year] for year in seen}
    for year, (first, last) in windows.items():
        pools[year] = [other for other in seen if first <= other <= last]
    return {year: pool for year, pool in sorted(pools.items()) if pool}


def sample_years(
    named: Iterable[int], years: Collection[int], undated: int | str | None
) -> dict[int, list[int]]:
    """For each of `years` that has samples, the values of their `year` field."""
    found: dict[int, list[int]] = {}
    for value in sorted(set(named)):
        meant: Iterable[int | str] = [value]
        if value == UNDATED:
            meant = years if undated == "all" else [undated or max(years)]
        for year in meant:
            if year in years:
                found.setdefault(int(year), []).append(value)
    return found


def lending_year(year: int, with_samples: Iterable[int], levels: Mapping[int, str]) -> int:
    """The nearest year with samples, of the same level if there is one."""
    return min(with_samples, key=lambda y: (levels[y] != levels[year], abs(y - year), -y))
