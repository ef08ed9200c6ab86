"""Reference data of a simulated river on any day: labelled plots, field maps, training samples."""

from datetime import date

import numpy as np
import shapely
from numpy.typing import NDArray
from rasterio.features import shapes

from gravelbar.endmembers import CLASSES
from gravelbar.features import Features
from gravelbar.grid import Grid, Window
from gravelbar.pixels import PixelSet
from gravelbar.simulate import light, survey
from gravelbar.simulate.noise import generator
from gravelbar.simulate.river import Overpass, SimulatedRiver
from gravelbar.validation.plots import draw_plots

PLOT_M = 60  # holds whole pixels of every sensor
PLOTS, POINTS_PER_SIDE, FIELD_PLOTS = 30, 15, 12
SHADED_SHARE = 0.1  # of the ground near the river: the least lit
_NAMES = np.array(["", *CLASSES], object)


def labelled_points(river: SimulatedRiver, grid: Grid, cover: NDArray) -> Features:
    """Grids of points in random plots, each with its true class."""
    _, points = draw_plots(_plot_places(river), PLOTS, POINTS_PER_SIDE, river.settings.seed)
    rows, cols = np.floor(grid.position(*shapely.get_coordinates(points.geometries).T)).astype(int)
    labels = {"class": _NAMES[cover[rows, cols]]}
    return Features(points.geometries, points.crs, points.attributes | labels)


def field_plots(river: SimulatedRiver, grid: Grid, cover: NDArray) -> Features:
    """The true cover as polygons, in random plots that do not touch."""
    places = _plot_places(river)
    places = places.subset((places.rows % 2 == 0) & (places.cols % 2 == 0))
    side, polygons, codes = round(PLOT_M / grid.resolution), [], []
    for n in generator(river.settings.seed, "field plots").permutation(len(places))[:FIELD_PLOTS]:
        window = Window(side * int(places.rows[n]), side * int(places.cols[n]), side, side)
        for shape, code in shapes(cover[window.slices], transform=grid.window(window).transform):
            polygons.append(shapely.geometry.shape(shape))
            codes.append(int(code))
    return Features(np.array(polygons), grid.crs, {"class": _NAMES[codes]})


def training_samples(river: SimulatedRiver, day: date) -> Features:
    """Pure samples, and points on the least lit ground, which are marked as `shade`."""
    valley, pure = river.valley, survey.pure_samples(river, day)
    beam = light.direct_light(valley, *Overpass(day, "msi").sun)
    near = valley.beyond_bank < 400
    rows, cols = np.nonzero(near & (beam <= np.quantile(beam[near], SHADED_SHARE)))
    picks = generator(river.settings.seed, "shade").permutation(len(rows))[: 10 * len(pure)]
    rows, cols = rows[picks], cols[picks]
    attributes = {
        "class": np.concatenate([pure.attributes["class"], _NAMES[river.cover(day)[rows, cols]]]),
        "shade": np.repeat([0, 1], [len(pure), len(rows)]),
    }
    points = shapely.points(*valley.grid.centres(rows, cols))
    return Features(np.concatenate([pure.geometries, points]), pure.crs, attributes)


def _plot_places(river: SimulatedRiver) -> PixelSet:
    grid = river.valley.grid.at_resolution(PLOT_M)
    bed = survey.river_bed(river.valley).geometries[0]
    return PixelSet.from_mask(
        grid, shapely.contains_xy(bed, *grid.centres(*np.indices(grid.shape)))
    )
