"""The layers that land cover is classified from."""

from collections.abc import Mapping, Sequence

from numpy.typing import NDArray

from gravelbar.indices import computable, compute_index
from gravelbar.tasselled_cap import COMPONENTS, TASSELLED_CAP_BANDS, tasselled_cap

RATIO_INDICES = ("ndvi", "ndii", "nbr2")


def feature_names(bands: Sequence[str]) -> tuple[str, ...]:
    """Bands, tasselled cap and indices, as far as the bands allow."""
    components = COMPONENTS if {*TASSELLED_CAP_BANDS} <= {*bands} else ()
    return (*bands, *components, *computable(RATIO_INDICES, bands))


def spectral_features(bands: Mapping[str, NDArray], sensor: str, level: str) -> dict[str, NDArray]:
    names = feature_names(list(bands))
    features = dict(bands)
    if COMPONENTS[0] in names:
        features |= tasselled_cap(bands, sensor, level)
    return features | {name: compute_index(name, bands) for name in RATIO_INDICES if name in names}
