"""One date's map and the baselines against one reference, on the same pixels."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gravelbar.endmembers import CLASSES, Endmembers
from gravelbar.scene import Scene
from gravelbar.unmixing.features import FeatureSet
from gravelbar.validation.baselines import nearest_by_angle, threshold_fractions
from gravelbar.validation.columns import BASELINES
from gravelbar.validation.scores import Row, Yardstick

LISTED_PIXELS = 1_000


@dataclass(frozen=True, eq=False)
class Assessment:
    """Every array holds the scored pixels only."""

    yardstick: Yardstick
    method: str
    estimates: dict[str, NDArray]  # by method, the baselines included
    sd: NDArray
    residuals: NDArray
    angles: NDArray

    @classmethod
    def of(
        cls,
        truth: NDArray,
        method: str,
        unmixed: NDArray,
        sd: NDArray,
        scene: Scene,
        endmembers: Endmembers,
        features: FeatureSet,
    ) -> "Assessment":
        """`unmixed` holds the fractions, then the residual's RMSE."""
        by_angle, angles = nearest_by_angle(scene, endmembers, features)
        baselines = dict(zip(BASELINES, (by_angle, threshold_fractions(scene)), strict=True))
        estimates = {method: unmixed[:, :3]} | baselines
        return cls(Yardstick(scene.pixels, truth), method, estimates, sd, unmixed[:, 3], angles)

    @property
    def errors(self) -> NDArray:
        return self.estimates[self.method] - self.yardstick.truth

    def tables(self) -> Iterator[tuple[str, Row]]:
        """Each row, after the name of its table."""
        for method, estimate in self.estimates.items():
            sd = self.sd if method == self.method else None
            parts = {
                "pixel_scores": self.yardstick.pixel_scores(estimate, sd),
                "area_scores": self.yardstick.area_scores(estimate),
                "error_distributions": self.yardstick.distributions(estimate),
                "pixel_errors": self._listed_pixels(estimate, sd),
            }
            for table, rows in parts.items():
                yield from ((table, {"method": method} | row) for row in rows)

    def _listed_pixels(self, estimate: NDArray, sd: NDArray | None) -> Iterator[Row]:
        truth, mixed = self.yardstick.truth, self.yardstick.mixed
        x, y = self.yardstick.pixels.centres()
        for i in np.sort(np.random.default_rng(0).permutation(len(truth))[:LISTED_PIXELS]):
            pixel = {"x": x[i], "y": y[i], "mixed": int(mixed[i])}
            pixel |= {"residual_rmse": self.residuals[i], "angle_rad": self.angles[i]}
            for c, cover in enumerate(CLASSES):
                row = {"class": cover, "reference_fraction": truth[i, c]}
                row |= {"fraction": estimate[i, c], "error": estimate[i, c] - truth[i, c]}
                yield pixel | row | {"sd": None if sd is None else sd[i, c]}
