"""What a field team would bring to a simulated river: outlines, sites, samples, an orthophoto."""

from datetime import date
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from gravelbar.bands import BAND_NAMES
from gravelbar.endmembers import CLASSES
from gravelbar.features import Features
from gravelbar.grid import Grid
from gravelbar.simulate.noise import generator
from gravelbar.simulate.river import Overpass, SimulatedRiver
from gravelbar.simulate.valley import FLOODED_REACH, GRAVEL, Valley

ORTHOPHOTO_M = 2.5
ORTHOPHOTO_BANDS = ("red", "green", "blue", "nir")
SAMPLES_PER_CLASS = 12
_END_MARGIN_M = 200


def river_bed(valley: Valley) -> Features:
    """The outline that a water cadastre would hold."""
    bed = _reach(valley, _END_MARGIN_M, valley.length_m - _END_MARGIN_M, 0)
    return _named([bed], valley, "name", ["simulated river"])


def site_spans(valley: Valley) -> dict[str, tuple[float, float]]:
    """Each site's start and end, in metres from the west."""
    dug = valley.x[valley.pit.any(0)] if valley.pit.any() else np.array([0.67 * valley.length_m])
    return {
        "simulated bend": (FLOODED_REACH[0] * valley.length_m, FLOODED_REACH[1] * valley.length_m),
        "simulated quiet bar": (0.4 * valley.length_m, 0.5 * valley.length_m),
        "simulated pit": (float(dug.min()) - 60, float(dug.max()) + 60),
    }


def sites(valley: Valley) -> Features:
    spans = site_spans(valley)
    return _named(
        [_reach(valley, *span, 20) for span in spans.values()], valley, "name", list(spans)
    )


def true_events(river: SimulatedRiver) -> list[dict[str, Any]]:
    """The change in gravel that each event made at the ordinary stage."""
    valley, events = river.valley, []
    before = valley.bed(False, False).cover(0) == GRAVEL
    for site, day, flooded in (
        ("simulated bend", river.flood_day, True),
        ("simulated pit", river.digging_day, False),
    ):
        after = valley.bed(flooded and river.settings.flood, not flooded).cover(0) == GRAVEL
        lost, gained = (m.sum() * valley.grid.pixel_ha for m in (before & ~after, after & ~before))
        if lost or gained:
            events.append({"site": site, "date": day, "lost_ha": lost, "gained_ha": gained})
    return events


def pure_samples(river: SimulatedRiver, day: date | None = None) -> Features:
    """Small squares deep inside each class, by default on the survey day."""
    valley, cover = river.valley, river.cover(day or river.survey_day)
    rng = generator(river.settings.seed, "samples")
    near = (valley.beyond_bank < 80) & (np.abs(valley.x / valley.length_m - 0.5) < 0.4)
    squares, labels = [], []
    for code, name in enumerate(CLASSES, 1):
        depth = ndimage.distance_transform_edt(cover == code) * valley.grid.resolution * near
        rows, cols = np.nonzero((depth >= min(0.7 * depth.max(), 30)) & (depth > 0))
        for pick in rng.permutation(len(rows))[:SAMPLES_PER_CLASS]:
            centre = shapely.Point(valley.grid.centres(rows[pick], cols[pick]))
            squares.append(centre.buffer(depth[rows[pick], cols[pick]] / 2.5, cap_style="square"))
            labels.append(name)
    return _named(squares, valley, "class", labels)


def orthophoto(river: SimulatedRiver, day: date | None = None) -> tuple[Grid, NDArray, NDArray]:
    """The grid, 8-bit bands and true classes, by default of the survey day."""
    fine = SimulatedRiver(river.settings, river.library, ORTHOPHOTO_M)
    # On finer cells another bar may come out largest, and get the pit.
    step = fine.valley.grid.height // river.valley.grid.height
    fine.valley.pit = river.valley.pit.repeat(step, 0).repeat(step, 1)
    day = day or river.survey_day
    bands = [BAND_NAMES.index(name) for name in ORTHOPHOTO_BANDS]
    seen = np.moveaxis(fine.lit_surface(Overpass(day, "msi"))[..., bands], -1, 0)
    speckle = generator(river.settings.seed, "orthophoto").normal(1, 0.06, seen.shape[1:])
    counts = 1 + 254 * np.clip(seen * speckle / 0.55, 0, 1) ** 0.6
    return fine.valley.grid, counts.astype(np.uint8), fine.cover(day)


def _reach(valley: Valley, start_m: float, end_m: float, margin_m: float) -> Any:
    cols = np.flatnonzero((valley.x >= start_m) & (valley.x <= end_m))[::2]
    stretch = np.hypot(1, np.gradient(valley.axis, valley.grid.resolution))
    half = ((valley.half_width + margin_m) * stretch)[cols]
    x, y = (
        valley.grid.left + valley.x[cols].astype(float),
        valley.grid.top - valley.axis[cols].astype(float),
    )
    return shapely.Polygon(
        [*zip(x, y + half, strict=True), *zip(x[::-1], (y - half)[::-1], strict=True)]
    )


def _named(shapes: list[Any], valley: Valley, field: str, values: list[str]) -> Features:
    return Features(np.array(shapes), valley.grid.crs, {field: np.array(values, object)})
