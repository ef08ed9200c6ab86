"""The texture settings that are searched, and their values (Black 2013)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gravelbar.texture.cooccurrence import quantise
from gravelbar.texture.windows import cooccurrence_at, sd_at

STATISTICS = ("entropy", "correlation", "contrast", "sd")  # in the regression's order
WIDEST_SD, WIDEST_COOCCURRENCE, LONGEST_OFFSET = 95, 35, 8


class Predictor(NamedTuple):
    statistic: str
    band: str
    window: int
    x: int = 0  # the offset eastwards, in pixels
    y: int = 0  # and northwards


def all_predictors(bands: Sequence[str], smallest_window: int = 3) -> list[Predictor]:
    first = smallest_window | 1
    offsets = [(x, y) for x in range(LONGEST_OFFSET + 1) for y in range(LONGEST_OFFSET + 1)][1:]
    return [
        Predictor(statistic, band, window, x, y)
        for statistic in STATISTICS[:3]
        for band in bands
        for x, y in offsets
        for window in range(first, WIDEST_COOCCURRENCE + 1, 2)
        if max(x, y) < window / 2
    ] + [Predictor("sd", band, w) for band in bands for w in range(first, WIDEST_SD + 1, 2)]


def measure(
    bands: Mapping[str, NDArray], rows: NDArray, cols: NDArray, predictors: Sequence[Predictor]
) -> NDArray:
    """(places, predictors) for windows centred on pixels of 0–255 bands, with NaN for no data."""
    groups: dict[tuple[str, int, int], list[int]] = defaultdict(list)
    for index, predictor in enumerate(predictors):
        groups[predictor.band, predictor.x, predictor.y].append(index)
    grey = {band: quantise(bands[band]) for band in {b for b, x, y in groups if x or y}}
    values = np.empty((len(rows), len(predictors)))
    for (band, x, y), members in groups.items():
        windows = sorted({predictors[index].window for index in members})
        places = rows[:, None], cols[:, None], windows
        if x or y:
            found = cooccurrence_at(grey[band], *places, down=-y, right=x)
        else:
            found = {"sd": sd_at(bands[band], *places)}
        for index in members:
            predictor = predictors[index]
            values[:, index] = found[predictor.statistic][:, windows.index(predictor.window)]
    return values


def measure_chips(
    chips: Sequence[Mapping[str, NDArray]], predictors: Sequence[Predictor]
) -> NDArray:
    """(chips, predictors) at the centres of equal squares that hold the widest window."""
    stacked = {band: np.vstack([chip[band] for chip in chips]) for band in chips[0]}
    side = len(next(iter(chips[0].values())))
    centres = np.full(len(chips), side // 2)
    return measure(stacked, centres + side * np.arange(len(chips)), centres, predictors)
