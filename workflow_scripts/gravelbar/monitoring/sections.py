"""Cutting the corridor into sections along the centreline."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from gravelbar.features import Features
from gravelbar.monitoring.centreline import Centreline, points_along

SHORTEST_SHARE = 0.25  # a shorter remainder joins the section above it
_SEED_STEP_M = 50


def section_spans(centreline: Centreline, length_km: float) -> NDArray:
    """(sections, 3): branch from 0, first and last kilometre."""
    spans = []
    for branch, total in enumerate(centreline.lengths_km):
        count = max(math.ceil(total / length_km - SHORTEST_SHARE), 1)
        cuts = centreline.starts_km[branch] + np.append(np.arange(count) * length_km, total)
        spans += [(branch, start, end) for start, end in pairwise(cuts)]
    return np.array(spans)


def cut_sections(centreline: Centreline, corridor: Any, crs: str, length_km: float) -> Features:
    """Each section is the part of the corridor that lies nearest to its stretch of the line."""
    spans = section_spans(centreline, length_km)
    seeds = []
    for branch, start, end in spans:
        count = math.ceil((end - start) * 1000 / _SEED_STEP_M)
        km = start + (np.arange(count) + 0.5) * (end - start) / count
        metres = 1000 * (km - centreline.starts_km[int(branch)])
        seeds.append(points_along(centreline.branches[int(branch)], metres))
    owners = np.repeat(np.arange(len(spans)), [len(points) for points in seeds])
    points, firsts = np.unique(np.concatenate(seeds).round(2), axis=0, return_index=True)
    shapes = np.array([corridor])
    if len(spans) > 1:
        diagram = shapely.voronoi_polygons(
            shapely.multipoints(points), extend_to=corridor, ordered=True
        )
        cells = shapely.make_valid(shapely.get_parts(diagram))
        merged = (shapely.union_all(cells[owners[firsts] == n]) for n in range(len(spans)))
        shapes = np.array([shape.intersection(corridor).buffer(0) for shape in merged])
    kept = shapely.area(shapes) > 0
    attributes = {
        "section": np.arange(1, kept.sum() + 1),
        "km_start": spans[kept, 1].round(3),
        "km_end": spans[kept, 2].round(3),
        "branch": spans[kept, 0].astype(int) + 1,
    }
    return Features(shapes[kept], crs, attributes)
