"""A reference's fractions on a river's grid."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gravelbar.endmembers import CLASSES
from gravelbar.io.geotiffs import write_pixels
from gravelbar.io.rasters import raster_info, read_pixels
from gravelbar.pixels import PixelSet

REFERENCE_BANDS = (*CLASSES, "coverage", "excluded")


@dataclass(frozen=True, eq=False)
class ReferenceFractions:
    fractions: NDArray  # (pixels, 3); NaN where too little is labelled
    coverage: NDArray  # the labelled share of each pixel
    excluded: NDArray  # trained the classifier, or lies under `exclude`
    cell_m: float | None  # a raster's cell size or the points' spacing


def write_reference(path: Path, pixels: PixelSet, reference: ReferenceFractions) -> None:
    values = np.column_stack([reference.fractions, reference.coverage, reference.excluded])
    tags = {"CELL_M": f"{reference.cell_m:.3g}"} if reference.cell_m else {}
    write_pixels(path, pixels, values.astype(np.float32), REFERENCE_BANDS, tags=tags)


def read_reference(path: Path, pixels: PixelSet) -> ReferenceFractions:
    values, cell = read_pixels(path, pixels), raster_info(path).tags.get("CELL_M")
    cell_m = float(cell) if cell else None
    return ReferenceFractions(values[:, :3], values[:, 3], values[:, 4] > 0, cell_m)
