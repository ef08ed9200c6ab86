"""Reading a gauge's record."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gravelbar.errors import InputError
from gravelbar.gauge import Gauge
from gravelbar.io.tables import read_table


def read_gauge(path: Path | str) -> Gauge:
    table = read_table(path, ["date"])
    stage, discharge = table.numbers("stage"), table.numbers("discharge")
    read = ~(np.isnan(stage) & np.isnan(discharge))
    if not read.any():
        raise InputError(path, "holds no reading", "Give a column `stage` or `discharge`.")
    days, day_of = np.unique(np.array(table.dates("date"), "M8[D]")[read], return_inverse=True)
    return Gauge(days, _daily_means(stage[read], day_of), _daily_means(discharge[read], day_of))


def _daily_means(values: NDArray, day_of: NDArray) -> NDArray:
    with np.errstate(invalid="ignore"):
        return np.bincount(day_of, np.nan_to_num(values)) / np.bincount(day_of, ~np.isnan(values))
