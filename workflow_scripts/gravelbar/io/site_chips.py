"""The part of a mosaic around each field site."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gravelbar.errors import InputError
from gravelbar.grain_size import cover
from gravelbar.grain_size.distributions import COLUMNS
from gravelbar.grain_size.mapping import HALO_PX
from gravelbar.grain_size.predictors import WIDEST_COOCCURRENCE
from gravelbar.grain_size.sand import SITE_PX
from gravelbar.grain_size.search import FEWEST_SITES
from gravelbar.grain_size.sites import Chip, Site
from gravelbar.grid import Window
from gravelbar.io.mosaics import Mosaic

_LEAST_BARE = 0.9


class Chips(NamedTuple):
    usable: list[Chip]
    skipped: dict[str, str]  # the reason, by site

    def of_kind(self, kind: str) -> list[Chip]:
        return [chip for chip in self.usable if chip.site.kind == kind]

    def calibrated_columns(self) -> list[str]:
        """The percentiles that enough gravel sites have, and that differ between them."""
        stated = [chip.site.percentiles for chip in self.of_kind("gravel")]
        sizes = {column: [own[column] for own in stated if column in own] for column in COLUMNS}
        return [c for c in COLUMNS if len(sizes[c]) >= FEWEST_SITES and len(set(sizes[c])) > 1]

    def require_enough(self, samples: Path | str) -> None:
        if self.calibrated_columns():
            return
        count = len(self.of_kind("gravel"))
        cause = (
            f"has {count} usable gravel sites, but a calibration needs {FEWEST_SITES} that give "
            "the same percentile and differ in it"
        )
        lost = " ".join(f"Site {name!r} {why}." for name, why in list(self.skipped.items())[:12])
        fix = "Add sites, or check their `x`, `y` and `samples_crs`." if lost else "Add sites."
        raise InputError(samples, cause, f"{lost} {fix}".strip())


def read_chips(mosaic: Mosaic, sites: Sequence[Site], crs: str | None) -> Chips:
    chips = Chips([], {})
    first_at: dict[tuple[int, int], str] = {}
    for site, row, col in zip(sites, *mosaic.locate(sites, crs), strict=True):
        if np.isnan(site.x + site.y):
            chips.skipped[site.name] = "has no `x` and `y`"
        elif not (0 <= row < mosaic.grid.height and 0 <= col < mosaic.grid.width):
            chips.skipped[site.name] = f"lies off the image, at {site.x:.10g}, {site.y:.10g}"
        elif (first := first_at.setdefault((int(row), int(col)), site.name)) != site.name:
            # A twin would stay in the fit while its site is left out, and flatter the validation.
            chips.skipped[site.name] = f"lies on the same pixel as {first!r}"
        else:
            patch = mosaic.read(Window(int(row), int(col), 1, 1).padded(HALO_PX))
            if obstacle := _obstacle(patch.cover, site.kind):
                chips.skipped[site.name] = f"lies on or beside {obstacle}"
            else:
                chips.usable.append(Chip(site, float(row), float(col), patch.bands))
    return chips


def _obstacle(ground: NDArray, kind: str) -> str:
    side = SITE_PX if kind == "sand" else WIDEST_COOCCURRENCE
    near = ground[Window(HALO_PX, HALO_PX, 1, 1).padded(side // 2).slices]
    counts = np.bincount(near.ravel(), minlength=len(cover.COVER_NAMES))
    if counts[cover.BARE] >= _LEAST_BARE * near.size:
        return ""
    return cover.COVER_NAMES[1 + counts[1:].argmax()]
