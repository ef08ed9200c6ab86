"""The regressions of all percentiles from a survey's sites, and the tables that describe them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravelbar.accuracy import error_summary
from gravelbar.grain_size.distributions import label
from gravelbar.grain_size.model import PUBLISHED, Regression
from gravelbar.grain_size.predictors import STATISTICS, all_predictors, measure_chips
from gravelbar.grain_size.search import calibrate
from gravelbar.grain_size.sites import Chip

Row = dict[str, Any]
TABLE_COLUMNS = {
    "predictors": ("percentile", "statistic", "band", "window", "x", "y", "r2", "mse_mm2"),
    "regression": ("percentile", "constant", *STATISTICS, "smallest_mm", "largest_mm", "source"),
    "predictions": ("percentile", "site", "observed_mm", "predicted_mm", "loo_mm", "fitted_mm"),
}


@dataclass
class Models:
    source: str
    regressions: dict[str, Regression] = field(default_factory=dict)
    predictors: list[Row] = field(default_factory=list)
    regression: list[Row] = field(default_factory=list)
    predictions: list[Row] = field(default_factory=list)
    validation: list[Row] = field(default_factory=list)

    def add(self, column: str, model: Regression, alone: Sequence[Row]) -> None:
        self.regressions[column] = model
        key = {"percentile": label(column)}
        pairs = zip(model.predictors, alone, strict=True)
        self.predictors += [key | predictor._asdict() | scores for predictor, scores in pairs]
        terms = {p.statistic: c for p, c in zip(model.predictors, model.coefficients, strict=True)}
        ends = dict(zip(("smallest_mm", "largest_mm"), model.size_range, strict=True))
        self.regression.append(
            key | terms | ends | {"constant": model.constant, "source": self.source}
        )

    def score(
        self, column: str, chips: Sequence[Chip], sizes: Mapping[str, NDArray], scores: Row
    ) -> None:
        key = {"percentile": label(column)}
        self.validation.append(key | scores)
        self.predictions += [
            key | {"site": chip.site.name} | {name: values[i] for name, values in sizes.items()}
            for i, chip in enumerate(chips)
        ]


def searched_models(
    chips: Sequence[Chip], columns: Sequence[str], smallest_window: int, shuffles: int
) -> Models:
    models = Models("calibrated on the samples")
    predictors = all_predictors(list(chips[0].bands), smallest_window)
    texture = measure_chips([chip.bands for chip in chips], predictors)
    for column in columns:
        own, observed = _having(chips, column)
        found = calibrate(texture[[chip in own for chip in chips]], predictors, observed, shuffles)
        models.add(column, found.regression, found.winners)
        sizes = {"observed_mm": observed, "predicted_mm": found.nested}
        sizes |= {"loo_mm": found.left_out, "fitted_mm": found.fitted}
        models.score(column, own, sizes, found.scores)
    return models


def published_models(chips: Sequence[Chip]) -> Models:
    """Black's regressions, scored on whatever sites there are."""
    models = Models("published for the Fraser River (Black 2013)")
    for column, model in PUBLISHED.items():
        models.add(column, model, [{}] * len(model.predictors))
        own, observed = _having(chips, column)
        if own:
            predicted = model.predict(measure_chips([c.bands for c in own], model.predictors))
            errors = error_summary(predicted, observed)
            scores = {"sites": errors["n"], "preset_rmse_mm": errors["rmse"]}
            sizes = {"observed_mm": observed, "predicted_mm": predicted}
            models.score(column, own, sizes, scores | {"preset_bias_mm": errors["bias"]})
    return models


def _having(chips: Sequence[Chip], column: str) -> tuple[list[Chip], NDArray]:
    own = [chip for chip in chips if column in chip.site.percentiles]
    return own, np.array([chip.site.percentiles[column] for chip in own])
