"""Reference change on a river's pixels, from two class maps or from change polygons."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from gravelbar.change.fractions import GAINER, LOSER, TRANSITIONS
from gravelbar.change.regions import coverage, polygons_of, subpixels
from gravelbar.endmembers import CLASSES
from gravelbar.grid import Grid
from gravelbar.pixels import PixelSet

MIN_MAPPED_SHARE = 0.9  # of a pixel, for the reference to speak for it

# An image of indices into CLASSES on any grid, -1 where the class is unknown.
ClassMap = Callable[[Grid], NDArray]


@dataclass(frozen=True, eq=False)
class ReferenceChange:
    flows: NDArray  # (pixels, transitions) shares; NaN where there is no reference
    polygons: NDArray  # only those of the least area or more
    transitions: NDArray  # of each polygon

    @property
    def difference(self) -> NDArray:
        classes = np.eye(len(CLASSES), dtype=np.float32)
        return self.flows @ (classes[GAINER] - classes[LOSER])


def from_polygons(
    pixels: PixelSet,
    polygons: NDArray,
    transitions: NDArray,
    min_area_m2: float,
    extent: NDArray | None = None,
) -> ReferenceChange:
    """Ground outside the polygons, but within `extent`, is taken as unchanged."""
    flows = coverage(polygons, pixels).T @ np.eye(len(TRANSITIONS))[transitions]
    if extent is not None:
        flows[coverage(extent, pixels).sum(0) < MIN_MAPPED_SHARE] = np.nan
    large = shapely.area(polygons) >= min_area_m2
    return ReferenceChange(flows, polygons[large], transitions[large])


def from_class_maps(
    pixels: PixelSet, before: ClassMap, after: ClassMap, side: int, min_area_m2: float
) -> ReferenceChange:
    """Each pixel is sampled `side` times each way."""
    code_of = np.zeros((len(CLASSES),) * 2, np.uint8)
    code_of[LOSER, GAINER] = np.arange(len(TRANSITIONS)) + 1
    flows = np.empty((len(pixels), len(TRANSITIONS)), np.float32)
    pieces = defaultdict(list)
    everywhere = np.ones(len(pixels), bool)
    for block in pixels.blocks():
        fine = block.grid.at_resolution(block.grid.resolution / side)
        old, new = before(fine), after(fine)
        known = block.image(everywhere, False).repeat(side, 0).repeat(side, 1)
        known &= (old >= 0) & (new >= 0)
        codes = code_of[old, new] * known
        samples, counts = subpixels(block, codes), subpixels(block, known).sum(1)
        counts = np.where(counts >= MIN_MAPPED_SHARE * side**2, counts, np.nan)
        for n in range(len(TRANSITIONS)):
            flows[block.own, n] = (samples == n + 1).sum(1) / counts
        interior = shapely.box(*fine.bounds).buffer(-fine.resolution / 2)
        for polygon, code in polygons_of(codes, fine):
            # A small piece at the block's edge may be part of a large polygon.
            if polygon.area >= min_area_m2 or not interior.contains(polygon.envelope):
                pieces[code - 1].append(polygon)
    found = [
        (polygon, transition)
        for transition in sorted(pieces)
        for polygon in shapely.get_parts(shapely.union_all(pieces[transition], grid_size=1e-3))
        if polygon.area >= min_area_m2
    ]
    polygons = np.array([polygon for polygon, _ in found], object)
    return ReferenceChange(flows, polygons, np.array([code for _, code in found], int))
