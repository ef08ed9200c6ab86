"""What an interpreter would draw over a simulated catchment."""

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from gravelbar.features import Features
from gravelbar.simulate.catchment import SimulatedCatchment
from gravelbar.simulate.noise import generator

MIDSUMMER = 0.57
_SAMPLES_PER_CLASS = 25
_POINTS_PER_KM2 = 60
_PURE_PIXELS = 5


def training_samples(catchment: SimulatedCatchment) -> Features:
    """Points well inside each class, in the first year and the last."""
    rng, inside = generator(catchment.settings.seed, "samples"), _inside(catchment)
    chosen = []
    for year in sorted(set(catchment.settings.years)):
        cover = catchment.cover(year + MIDSUMMER)
        low, high = (
            f(cover, _PURE_PIXELS) for f in (ndimage.minimum_filter, ndimage.maximum_filter)
        )
        pure = np.where(inside & (low == high), cover, 0)
        for code in np.setdiff1d(pure, (0, 100, 700)):
            if len(places := np.flatnonzero(pure == code)) >= _SAMPLES_PER_CLASS:
                chosen += [(at, code, year) for at in rng.permutation(places)[:_SAMPLES_PER_CLASS]]
    places, codes, years = np.array(chosen).T
    return _points(catchment, places, {"class": codes, "year": years})


def validation_points(catchment: SimulatedCatchment) -> Features:
    """A simple random sample of the last year."""
    rng, year = generator(catchment.settings.seed, "validation"), catchment.settings.years[1]
    count = round(_POINTS_PER_KM2 * catchment.outline.area / 1e6)
    places = rng.permutation(np.flatnonzero(_inside(catchment)))[:count]
    codes = catchment.cover(year + MIDSUMMER).ravel()[places]
    return _points(catchment, places, {"class": codes, "year": np.full(len(places), year)})


def sites(catchment: SimulatedCatchment) -> Features:
    """The middle of a clear-cut, of a dying stand and of an untouched one."""
    first = catchment.settings.years[0]
    cleared, died = catchment.cleared_year, catchment.died_year
    kinds = {"clear-cut": cleared > first, "dieback": died > first}
    kinds["old forest"] = (catchment.cover(first) == 321) & (cleared == 0) & (died == 0)
    kinds = {name: mask & _inside(catchment) for name, mask in kinds.items()}
    middles = {n: ndimage.distance_transform_edt(m).argmax() for n, m in kinds.items() if m.any()}
    return _points(catchment, np.array([*middles.values()], int), {"name": np.array([*middles])})


def _inside(catchment: SimulatedCatchment) -> NDArray:
    centres = catchment.grid.centres(*np.indices(catchment.grid.shape))
    return shapely.contains_xy(catchment.outline.buffer(-20), *centres)


def _points(catchment: SimulatedCatchment, places: NDArray, fields: dict[str, NDArray]) -> Features:
    x, y = catchment.grid.centres(*np.unravel_index(places, catchment.grid.shape))
    return Features(shapely.points(x, y), catchment.grid.crs, fields)
