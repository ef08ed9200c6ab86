"""What is unmixed: bands, then indices, unweighted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gravelbar.errors import GravelbarError
from gravelbar.indices import computable, compute_index


@dataclass(frozen=True)
class FeatureSet:
    bands: tuple[str, ...]
    indices: tuple[str, ...]

    @classmethod
    def shared_by(
        cls, *band_lists: Sequence[str] | None, indices: Sequence[str] = ()
    ) -> "FeatureSet":
        """The bands in every list that is given, and the indices that those allow."""
        first, *others = (bands for bands in band_lists if bands is not None)
        bands = tuple(band for band in first if all(band in other for other in others))
        if len(bands) < 2:
            raise GravelbarError(
                f"The scene, the endmembers and `bands` share fewer than two bands ({first} and "
                f"{others}). List bands that the sensor has."
            )
        return cls(bands, computable(indices, bands))

    @property
    def names(self) -> tuple[str, ...]:
        return self.bands + self.indices

    def of(self, reflectance: NDArray) -> NDArray:
        """(n, features) from (n, bands)."""
        by_name = dict(zip(self.bands, reflectance.T, strict=True))
        return np.column_stack([reflectance, *(compute_index(i, by_name) for i in self.indices)])
