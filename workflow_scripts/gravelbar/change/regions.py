"""Connected regions of a sparse pixel set, and their passage to and from polygons."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from rasterio.features import rasterize, shapes
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gravelbar.grid import Grid
from gravelbar.pixels import Block, PixelSet

# Row and column steps, anticlockwise from east: sides are even and corners odd.
STEPS = ((0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0), (1, 1))


def neighbour_table(pixels: PixelSet) -> NDArray:
    """(pixels, 8) indices by `STEPS`. An absent neighbour is -1, the place that `padded` adds."""
    found = [pixels.find(pixels.rows + down, pixels.cols + right) for down, right in STEPS]
    return np.column_stack(found).astype(np.int32)


def padded(values: NDArray, absent: Any) -> NDArray:
    return np.concatenate([values, np.full((1, *values.shape[1:]), absent, values.dtype)])


def label_regions(members: NDArray, neighbours: NDArray, joined: NDArray) -> NDArray:
    """Region numbers from 0 for the pixels `members`, an ascending array of indices.

    `neighbours` holds some of their neighbours, and `joined` says which are of the same region.
    """
    if not len(members):
        return np.zeros(0, np.int32)
    place = np.empty(members[-1] + 1, np.int32)
    place[members] = np.arange(len(members))
    links = np.nonzero(joined)[0], place[neighbours[joined]]
    graph = coo_array((np.ones(len(links[0])), links), shape=(len(members),) * 2)
    return connected_components(graph, directed=False)[1]


def label_alike(neighbours: NDArray, codes: NDArray) -> NDArray:
    """Number from 0 the patches of one non-zero code, corners included; -1 elsewhere."""
    members = np.flatnonzero(codes)
    around = neighbours[members, :4]
    labels = np.full(len(codes), -1, np.int32)
    labels[members] = label_regions(
        members, around, padded(codes, 0)[around] == codes[members, None]
    )
    return labels


def polygons_of(image: NDArray, grid: Grid) -> Iterator[tuple[Any, int]]:
    """Each run of one positive value that is joined by pixel sides, with that value."""
    for outline, value in shapes(image, image > 0, transform=grid.transform):
        yield shapely.geometry.shape(outline), int(value)


def region_polygons(pixels: PixelSet, labels: NDArray) -> NDArray:
    """The pixels of each region number as one geometry."""
    parts = defaultdict(list)
    for block in pixels.blocks():
        for polygon, value in polygons_of(block.image(labels, -1) + 1, block.grid):
            parts[value - 1].append(polygon)
    regions = (parts[n] for n in range(len(parts)))
    return np.array([p[0] if len(p) == 1 else shapely.union_all(p) for p in regions], object)


def subpixels(block: Block, image: NDArray) -> NDArray:
    """(own pixels, samples) from an image that divides each of the block's pixels evenly."""
    height, width = block.grid.shape
    side = image.shape[0] // height
    cells = image.reshape(height, side, width, side).swapaxes(1, 2)
    return cells[block.own_at].reshape(-1, side * side)


def coverage(polygons: NDArray, pixels: PixelSet, side: int = 10) -> coo_array:
    """(polygons, pixels): the share of each pixel in each polygon, from side² samples.

    Where polygons overlap, the last one counts.
    """
    tree = shapely.STRtree(polygons)
    parts = [np.zeros((3, 0), np.int64)]
    for block in pixels.blocks():
        near = np.sort(tree.query(shapely.box(*block.grid.bounds)))
        if not len(near):
            continue
        fine = block.grid.at_resolution(block.grid.resolution / side)
        burnt = zip(polygons[near], (near + 1).tolist(), strict=True)
        image = rasterize(burnt, fine.shape, transform=fine.transform, dtype="int32")
        samples = subpixels(block, image).astype(np.int64)
        keys = (samples[samples > 0] - 1) * len(pixels) + np.nonzero(samples)[0] + block.own.start
        keys, counts = np.unique(keys, return_counts=True)
        parts.append(np.stack([*np.divmod(keys, len(pixels)), counts]))
    rows, cols, counts = np.concatenate(parts, axis=1)
    return coo_array((counts / side**2, (rows, cols)), shape=(len(polygons), len(pixels)))
