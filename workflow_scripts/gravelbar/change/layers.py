"""The layers that change can be detected in, by name."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property

from numpy.typing import NDArray

from gravelbar.bands import BAND_NAMES
from gravelbar.change.multivariate import principal_axes
from gravelbar.endmembers import CLASSES
from gravelbar.indices import INDICES, computable, compute_index
from gravelbar.tasselled_cap import COMPONENTS, TASSELLED_CAP_BANDS, tasselled_cap

PRINCIPAL = ("pc1", "pc2", "pc3")
COMPOSITES = {
    "mineral": ("clay_ratio", "ferrous_ratio", "iron_oxide_ratio"),
    "hydrothermal": ("clay_ratio", "iron_oxide_ratio", "sr"),
}
_DERIVED = (*INDICES, *PRINCIPAL, *COMPONENTS, *COMPOSITES)


@dataclass(frozen=True, eq=False)
class Layers:
    """One date's values; NaN where unobserved."""

    bands: tuple[str, ...]
    values: NDArray  # (pixels, bands)
    fractions: NDArray | None = None
    first_axes: NDArray | None = None  # the series' first date's, to point the components alike

    @cached_property
    def axes(self) -> NDArray:
        return principal_axes(self.values, self.first_axes)

    def __getitem__(self, name: str) -> NDArray:
        bands = dict(zip(self.bands, self.values.T, strict=True))
        if name in bands:
            return bands[name]
        if name in CLASSES and self.fractions is not None:
            return self.fractions[:, CLASSES.index(name)]
        if name in PRINCIPAL:
            return self.values @ self.axes[:, PRINCIPAL.index(name)].astype(self.values.dtype)
        if name in COMPONENTS:
            # One set of weights for all dates, or a change of sensor would be change.
            return tasselled_cap(bands, "tm", "surface")[name]
        return compute_index(name, bands)


def expand(names: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(part for name in names for part in COMPOSITES.get(name, (name,))))


def check_layer_name(name: str) -> str:
    known = (*BAND_NAMES, *CLASSES, *_DERIVED)
    if name not in known:
        raise ValueError(f"is no known layer. {_suggestion(name, known)}")
    return name


def layer_problem(name: str, bands: Sequence[str]) -> str:
    """Why the layer cannot be made from these bands; empty if it can."""
    for layer in expand([name]):
        if layer in bands or (layer in INDICES and computable([layer], bands)):
            continue
        if layer not in _DERIVED:
            return f"there is no layer `{name}`. {_suggestion(name, (*bands, *_DERIVED))}"
        if layer in PRINCIPAL:
            lacking = ["more bands"] if PRINCIPAL.index(layer) >= len(bands) else []
        else:
            needed = TASSELLED_CAP_BANDS if layer in COMPONENTS else INDICES[layer].bands
            lacking = [band for band in needed if band not in bands]
        if lacking:
            return (
                f"the layer `{name}` needs {' and '.join(lacking)}, but the bands are "
                f"{', '.join(bands)}. Choose another layer"
            )
    return ""


def _suggestion(name: str, known: Sequence[str]) -> str:
    close = get_close_matches(name.lower(), known, 1)
    return f"Write `{close[0]}`, if you meant that" if close else f"Use one of {', '.join(known)}"
