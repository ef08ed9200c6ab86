"""Mapping a mosaic to files, a tile at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gravelbar.grain_size.mapping import BANDS, HALO_PX, UNMAPPED, Cells, cell_shares, map_patch
from gravelbar.grain_size.model import Regression
from gravelbar.grain_size.sand import agreement
from gravelbar.grid import Grid, Window
from gravelbar.io.geotiffs import raster_writer, write_raster
from gravelbar.io.mosaics import Mosaic
from gravelbar.io.polygon_masks import Polygons

TILE_PX = 900
_PICTURE_PX = 1400
_COLOURS = {0: (230, 159, 0), 1: (243, 231, 196)}


@dataclass
class SandScore:
    """Hits, misses and false alarms against polygons, within `area` if there is one."""

    reference: Polygons
    area: Polygons | None
    counts: dict[str, NDArray] = field(
        default_factory=lambda: {"pixel": np.zeros(3, int), "cell": np.zeros(3, int)}
    )

    def add(self, cells: Cells, grid: Grid, cell_px: int) -> None:
        scored = cells.sand_pixels != UNMAPPED
        if self.area:
            scored &= self.area.burn(grid)
        drawn = self.reference.burn(grid) & scored
        self.counts["pixel"] += agreement((cells.sand_pixels == 1) & scored, drawn)
        share = cell_shares(scored, cell_px)
        sandy, whole = cell_shares(drawn, cell_px) > share / 2, share >= 0.5
        self.counts["cell"] += agreement(cells.values[0][whole] == 1, sandy[whole])


def write_grain_map(
    mosaic: Mosaic,
    cell_px: int,
    sand_band: str,
    threshold: float,
    regressions: Mapping[str, Regression],
    files: Mapping[str, Path],
    score: SandScore | None = None,
) -> None:
    """`files` names `sizes`, `flags`, `sand` and `picture`."""
    grid = mosaic.grid
    coarse = grid.at_resolution(grid.resolution * cell_px)
    step = -(-max(grid.shape) // _PICTURE_PX)
    thinned = grid.at_resolution(grid.resolution * step)
    picture = np.zeros((3, *thinned.shape), np.uint8)
    writer = partial(raster_writer, overviews="nearest")
    with (
        writer(files["sizes"], coarse, BANDS) as write_sizes,
        writer(files["flags"], coarse, BANDS, "uint16", None) as write_flags,
        writer(files["sand"], grid, ["sand"], "uint8", UNMAPPED, colours=_COLOURS) as write_sand,
    ):
        for window, pixels in _tiles(coarse, cell_px):
            patch = mosaic.read(pixels.padded(HALO_PX))
            cells = map_patch(patch, cell_px, sand_band, threshold, regressions)
            write_sizes(window, cells.values)
            write_flags(window, cells.flags)
            height = min(pixels.height, grid.height - pixels.row)
            width = min(pixels.width, grid.width - pixels.col)
            inside = Window(pixels.row, pixels.col, height, width)
            write_sand(inside, cells.sand_pixels[None, :height, :width])
            _paste_thinned(picture, patch.picture[:, HALO_PX:, HALO_PX:], inside, step)
            if score:
                score.add(cells, grid.window(pixels), cell_px)
    write_raster(files["picture"], thinned, picture, ("red", "green", "blue"), None, overviews=None)


def _tiles(coarse: Grid, cell_px: int) -> Iterator[tuple[Window, Window]]:
    """Each tile in cells and in pixels."""
    for window in coarse.windows(TILE_PX // cell_px):
        yield window, Window(*(cell_px * side for side in window))


def _paste_thinned(picture: NDArray, tile: NDArray, at: Window, step: int) -> None:
    part = tile[:, -at.row % step : at.height : step, -at.col % step : at.width : step]
    picture[:, *Window(-(-at.row // step), -(-at.col // step), *part.shape[1:]).slices] = part
