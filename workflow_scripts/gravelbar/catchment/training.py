"""Whether samples are enough to train on, said in the legend's words."""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravelbar.catchment.legend import Legend
from gravelbar.catchment.samples import Samples
from gravelbar.catchment.seasons import UNDATED
from gravelbar.classifier import MIN_SAMPLES_PER_CLASS
from gravelbar.errors import InputError

FEW_PIXELS = 15


def require_enough(
    samples: Samples, named: set[tuple[int, int]], legend: Legend, file: Any
) -> None:
    """`named` has each year and code that the file names, even if outside the catchment."""
    counts = Counter(zip(samples.year.tolist(), samples.code.tolist(), strict=True))
    scarce = []
    for year, code in sorted(named):
        # Samples without a year may join those of any year.
        found = counts[year, code] + (counts[UNDATED, code] if year != UNDATED else 0)
        if found < MIN_SAMPLES_PER_CLASS:
            when = f" in {year}" if year != UNDATED else ""
            scarce.append(f"{legend.label(code)}{when} has {found}")
    if scarce:
        cause = f"has too few sample pixels in the catchment: {'; '.join(scarce)}"
        fix = f"Give each class at least {MIN_SAMPLES_PER_CLASS} in a year, or remove it."
        raise InputError(file, cause, fix)


def trainable(
    codes: NDArray, expected: NDArray, year: int, legend: Legend
) -> tuple[NDArray, list[str]]:
    """Which of a year's clear training pixels to use, and what the user should know."""
    counts = Counter(codes.tolist())
    enough = np.array([code for code, n in counts.items() if n >= MIN_SAMPLES_PER_CLASS], int)
    missing = np.setdiff1d(legend.merged(expected), legend.merged(enough)).tolist()
    few = [code for code in sorted(enough.tolist()) if counts[code] < FEW_PIXELS]
    warnings = []
    if missing:
        warnings.append(
            f"{year} has too few clear samples of {', '.join(map(legend.label, missing))}. Maps "
            "from its model cannot show such a class, so an area of zero is no measurement."
        )
    if few:
        listed = ", ".join(f"{legend.label(code)} has {counts[code]}" for code in few)
        warnings.append(f"{year} has few training pixels: {listed}. Add more of them.")
    return np.isin(codes, enough), warnings
