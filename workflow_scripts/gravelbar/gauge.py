"""A gauging station's record."""

from dataclasses import dataclass

from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Gauge:
    """Daily means, NaN where a quantity is absent. Days without any reading are left out."""

    days: NDArray  # datetime64[D], sorted and unique
    stage_m: NDArray
    discharge_m3s: NDArray
