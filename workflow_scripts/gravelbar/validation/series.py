"""How variants' area series differ. Without a reference, steadiness is the only evidence."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

Row = dict[str, Any]


def summarise_series(rows: Sequence[Row]) -> Iterator[Row]:
    """A row per choice, sensor and class, from rows in order of date that hold `area_ha`.

    The difference is from the comparison's first choice, on the dates that both have.
    """
    names = ("comparison", "choice", "variant", "sensor", "class")
    groups: dict[tuple[str, ...], dict[str, float]] = defaultdict(dict)
    for row in rows:
        groups[tuple(row[name] for name in names)][row["date"]] = row["area_ha"]
    firsts: dict[tuple[str, ...], dict[str, float]] = {}
    for key, by_date in groups.items():
        first = firsts.setdefault((key[0], *key[3:]), by_date)
        areas = np.array(list(by_date.values()))
        differences = [area - first[day] for day, area in by_date.items() if day in first]
        sd = areas.std(ddof=1) if len(areas) > 1 else np.nan
        yield dict(zip(names, key, strict=True)) | {
            "dates": len(areas),
            "mean_ha": areas.mean(),
            "sd_ha": sd,
            "variation": sd / areas.mean() if areas.mean() > 0 else None,
            "mean_step_ha": np.abs(np.diff(areas)).mean() if len(areas) > 1 else None,
            "mean_difference_ha": np.mean(differences) if differences else None,
        }
