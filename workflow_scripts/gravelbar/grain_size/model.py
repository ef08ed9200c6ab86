"""A percentile as a linear function of texture, and the published functions."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravelbar.grain_size.distributions import COLUMNS
from gravelbar.grain_size.predictors import STATISTICS, Predictor

EXTRAPOLATION_MARGIN = 0.2  # of the calibrated range


@dataclass(frozen=True)
class Regression:
    predictors: tuple[Predictor, ...]
    constant: float
    coefficients: tuple[float, ...]
    size_range: tuple[float, float]
    predictor_ranges: tuple[tuple[float, float], ...] = ()
    skilful: bool = False  # beat its shuffled control on this image

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Regression":
        predictors = tuple(Predictor(*fields) for fields in record["predictors"])
        return replace(cls(**record), predictors=predictors)

    def predict(self, texture: NDArray) -> NDArray:
        """Millimetres from (places, predictors). A predictor with no weight may be undefined."""
        weights = np.array(self.coefficients)
        return self.constant + (texture * weights)[:, weights != 0].sum(1)

    def extrapolates(self, texture: NDArray) -> NDArray:
        """Where the size or a predictor lies well outside what the calibration saw."""
        low, high = np.array([self.size_range, *self.predictor_ranges]).T
        values = np.column_stack([self.predict(texture), texture])[:, : len(low)]
        margin = EXTRAPOLATION_MARGIN * (high - low)
        return ((values < low - margin) | (values > high + margin)).any(1)


PUBLISHED_PIXEL_M = 0.03
PUBLISHED_BANDS = ("red", "green", "blue", "nir")
# Black (2013), Fraser River. For D5 to D95: band, window and offset in the order of STATISTICS.
_SETTINGS = (
    (("green", 5, 1, 2), ("red", 3, 2, 1), ("nir", 29, 2, 6), ("nir", 55, 0, 0)),
    (("nir", 31, 3, 2), ("red", 3, 2, 1), ("nir", 29, 2, 6), ("nir", 55, 0, 0)),
    (("nir", 31, 3, 2), ("red", 3, 2, 1), ("nir", 29, 2, 7), ("nir", 57, 0, 0)),
    (("nir", 29, 5, 5), ("red", 3, 2, 1), ("nir", 29, 3, 7), ("nir", 55, 0, 0)),
    (("nir", 29, 5, 5), ("green", 25, 6, 2), ("nir", 29, 3, 7), ("nir", 25, 0, 0)),
    (("green", 29, 8, 4), ("green", 23, 6, 3), ("green", 29, 6, 0), ("green", 25, 0, 0)),
    (("blue", 15, 6, 7), ("red", 5, 1, 2), ("green", 15, 1, 0), ("nir", 3, 0, 0)),
)
# The constant, the four coefficients, and the range of the samples.
_FITS = (
    (2.7452, (-0.2827, 0.0592, 0.0045, -0.0355), (1.52, 2.04)),
    (2.6698, (0.1659, -0.1857, -0.0072, -0.0897), (1.75, 2.89)),
    (4.1344, (0.1924, 0.0, -0.0336, -0.1077), (2.24, 4.41)),
    (2.0222, (1.2114, -0.2274, -0.0965, -0.1307), (2.73, 5.89)),
    (1.5056, (1.6302, -6.9821, -0.1921, 0.0682), (3.62, 8.44)),
    (10.0058, (0.8785, -15.7642, -0.0833, -0.0838), (6.58, 13.40)),
    (3.0520, (3.9362, 4.2777, -0.2521, 0.0481), (15.23, 23.41)),
)
PUBLISHED = {
    column: Regression(
        tuple(Predictor(name, *own) for name, own in zip(STATISTICS, settings, strict=True)), *fit
    )
    for column, settings, fit in zip(COLUMNS, _SETTINGS, _FITS, strict=True)
}


def published_warnings(pixel_m: float) -> list[str]:
    warnings = [
        "The sizes come from Black's (2013) Fraser River coefficients, which belong to one "
        "tone-balanced mosaic and to a D50 of 2.7 to 5.9 mm. They are not calibrated here."
    ]
    if abs(pixel_m / PUBLISHED_PIXEL_M - 1) > 0.05:
        warnings.append(
            f"The published coefficients are for 3 cm pixels, but this image's are "
            f"{100 * pixel_m:.3g} cm, so its sizes cannot be trusted. Give `samples` and use "
            "`model: search`."
        )
    return warnings
