"""One date's scene and fractions, as a map needs them."""

from dataclasses import dataclass

from numpy.typing import NDArray

from gravelbar.corridor import Corridor
from gravelbar.scene import Scene


@dataclass(frozen=True, eq=False)
class DatedCover:
    date: str
    sensor: str
    corridor: Corridor
    scene: Scene  # red, green and blue on `corridor.pixels`
    fractions: NDArray  # (pixels, 3) on `corridor.mapped`
