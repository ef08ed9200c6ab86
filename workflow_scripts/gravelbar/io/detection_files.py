"""The rasters of general change detection."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gravelbar.change.multiresolution import Detection
from gravelbar.change.operators import five_classes
from gravelbar.figures.change_palette import CHANGE_CLASS_COLOURS
from gravelbar.figures.palette import rgb
from gravelbar.io.geotiffs import write_pixels
from gravelbar.pixels import PixelSet


def write_layers(path: Path, pixels: PixelSet, layers: Mapping[str, NDArray]) -> None:
    values = np.column_stack([layer.astype(np.float32) for layer in layers.values()])
    write_pixels(path, pixels, values, list(layers), overviews=None)


def write_classes(path: Path, pixels: PixelSet, classes: NDArray) -> None:
    colours = {n + 1: rgb(colour) for n, colour in enumerate(CHANGE_CLASS_COLOURS)}
    write_pixels(path, pixels, classes[:, None], ["class"], 0, colours=colours, overviews=None)


def write_detection(folder: Path, layer: str, pixels: PixelSet, detection: Detection) -> None:
    differences = {"fine": detection.fine, "coarse": detection.coarse}
    write_layers(folder / f"{layer}_difference.tif", pixels, differences)
    write_classes(folder / f"{layer}_classes.tif", pixels, detection.classes)
    steps = {
        "fine_classes": detection.fine_classes,
        "coarse_classes": detection.coarse_classes,
        "mask": np.where(detection.coarse_classes > 0, 1 + detection.mask, 0),
        "five_classes": five_classes(detection.classes),
    }
    values = np.column_stack(list(steps.values())).astype(np.uint8)
    write_pixels(folder / f"{layer}_steps.tif", pixels, values, list(steps), 0, overviews=None)
