"""A field site and its sizes."""

from dataclasses import dataclass, field

from numpy.typing import NDArray

from gravelbar.grain_size.distributions import Curve


@dataclass(frozen=True)
class Site:
    name: str
    kind: str  # gravel or sand
    x: float  # NaN if it has no position
    y: float
    percentiles: dict[str, float] = field(default_factory=dict)
    curve: Curve | None = None
    measured_as: str = ""
    grains: float | None = None


@dataclass(frozen=True, eq=False)
class Chip:
    """A square of the image that is centred on a site."""

    site: Site
    row: float
    col: float
    bands: dict[str, NDArray]
