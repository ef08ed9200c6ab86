"""The graph of a river's outline: its own lines, or the medial axis of its polygons."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree, Voronoi

CLOSED_GAP_M = 60  # such as a bridge that splits a polygon
BRIDGED_GAP_M = 1000  # parts farther apart are separate reaches
ISLAND_WIDTHS = 4  # a wider island parts the river into two arms
_LINE_STEP_M = 50
_MAX_BANK_POINTS = 60_000


@dataclass(frozen=True, eq=False)
class Skeleton:
    points: NDArray  # (nodes, 2)
    edges: NDArray  # (edges, 2) nodes, in the order drawn
    radii: NDArray  # each node's distance to the bank; zero on a line
    area: Any = None  # the polygons that it is the axis of

    @cached_property
    def graph(self) -> Any:
        ends = np.unique(np.sort(self.edges), axis=0).T
        lengths = np.hypot(*(self.points[ends[0]] - self.points[ends[1]]).T) + 1e-9
        return coo_array((lengths, tuple(ends)), (len(self.points),) * 2).tocsr()

    @cached_property
    def parts(self) -> NDArray:
        """Each node's connected part."""
        return connected_components(self.graph, directed=False)[1]


def skeleton_of(outline: Any) -> Skeleton:
    parts = shapely.get_parts(shapely.get_parts(outline))
    lines = shapely.union_all(parts[shapely.get_dimensions(parts) == 1])
    if not outline.area:
        return _bridged(_line_graph(lines))
    polygons = parts[shapely.get_dimensions(parts) == 2]
    return _bridged(_medial_axis(shapely.union_all([*polygons, lines.buffer(10)])))


def _line_graph(lines: Any) -> Skeleton:
    dense = shapely.get_parts(shapely.segmentize(lines, _LINE_STEP_M))
    xy, line = shapely.get_coordinates(dense, return_index=True)
    points, node = np.unique(xy.round(2), axis=0, return_inverse=True)
    edges = np.column_stack([node[:-1], node[1:]])[line[:-1] == line[1:]]
    return Skeleton(points, edges, np.zeros(len(points)))


def _medial_axis(area: Any) -> Skeleton:
    """The Voronoi edges of points on the banks that lie between the banks."""
    area = area.buffer(CLOSED_GAP_M / 2, quad_segs=2).buffer(-CLOSED_GAP_M / 2 + 1, quad_segs=2)
    width = 2 * area.area / area.length
    area = shapely.union_all([_without_islands(p, width) for p in shapely.get_parts(area)])
    step = max(width / 4, area.length / _MAX_BANK_POINTS, 2)
    banks = shapely.segmentize(area.simplify(step / 8).boundary, step)
    bank_points = np.unique(shapely.get_coordinates(banks), axis=0)
    origin = bank_points.mean(0)
    # Points on a circle or a straight bank are degenerate for Qhull without a nudge.
    nudge = np.random.default_rng(0).uniform(-0.01, 0.01, bank_points.shape)
    voronoi = Voronoi(bank_points - origin + nudge)
    points, edges = voronoi.vertices + origin, np.array(voronoi.ridge_vertices)
    shapely.prepare(area)
    inside = shapely.contains_xy(area, *points.T)
    edges = edges[(edges >= 0).all(1) & inside[edges].all(1)]
    used, edges = np.unique(edges, return_inverse=True)
    radii = KDTree(bank_points).query(points[used])[0]
    return Skeleton(points[used], edges.reshape(-1, 2), radii, area)


def _without_islands(polygon: Any, width: float) -> Any:
    holes = [shapely.Polygon(ring) for ring in polygon.interiors]
    wide = [h.exterior for h in holes if not h.buffer(-ISLAND_WIDTHS * width / 2).is_empty]
    return shapely.Polygon(polygon.exterior, wide)


def _bridged(skeleton: Skeleton) -> Skeleton:
    """Join parts across short gaps, the shortest first."""
    points, parts = skeleton.points, skeleton.parts
    if not parts.any():
        return skeleton
    degree = np.bincount(skeleton.edges.ravel(), minlength=len(points))
    tree, gaps = KDTree(points), []
    for end in np.flatnonzero(degree == 1):
        near = np.array(tree.query_ball_point(points[end], BRIDGED_GAP_M, return_sorted=True))
        near = near[parts[near] != parts[end]]
        distances = np.hypot(*(points[near] - points[end]).T)
        order = np.argsort(distances, kind="stable")
        firsts = order[np.unique(parts[near[order]], return_index=True)[1]]
        gaps += [(distances[n], end, near[n]) for n in firsts]
    group, bridges = np.arange(parts.max() + 1), []
    for _, a, b in sorted(gaps):
        if group[parts[a]] != group[parts[b]]:
            group[group == group[parts[a]]] = group[parts[b]]
            bridges += [(a, b), (b, a)]  # both ways, so that a bridge has no drawn direction
    edges = np.concatenate([skeleton.edges, np.array(bridges, int).reshape(-1, 2)])
    return Skeleton(points, edges, skeleton.radii, skeleton.area)
