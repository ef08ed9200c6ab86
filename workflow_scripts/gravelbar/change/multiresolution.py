"""Veljanovski's (2007) multi-resolution method: fine change counts where coarse change is major."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gravelbar.change.operators import UNCHANGED, classify, difference, major_gain, major_loss
from gravelbar.change.windows import block_mean, moving_mean
from gravelbar.pixels import PixelSet

SMOOTHERS = {"moving": moving_mean, "block": block_mean}


@dataclass(frozen=True, eq=False)
class Detection:
    fine: NDArray
    coarse: NDArray
    fine_classes: NDArray
    coarse_classes: NDArray
    mask: NDArray

    @property
    def classes(self) -> NDArray:
        kept = self.mask | (self.fine_classes == 0)
        return np.where(kept, self.fine_classes, UNCHANGED).astype(np.uint8)


def detect(
    pixels: PixelSet,
    before: NDArray,
    after: NDArray,
    operator: str = "relative",
    smoothing: str = "moving",
    size: int = 3,
    buffer: int = 0,
) -> Detection:
    """With `smoothing` none, the mask keeps everything."""
    fine = difference(before, after, operator)
    fine_classes = classify(fine)
    if smoothing == "none":
        return Detection(fine, fine, fine_classes, fine_classes, fine_classes > 0)
    # Both means must be of the same ground, or a cloud's edge would be change.
    both = np.isfinite(before + after)
    old, new = (
        SMOOTHERS[smoothing](pixels, np.where(both, v, np.nan), size) for v in (before, after)
    )
    coarse = difference(old, new, operator)
    coarse_classes = classify(coarse)
    mask = pixels.grow(major_loss(coarse_classes) | major_gain(coarse_classes), buffer)
    return Detection(fine, coarse, fine_classes, coarse_classes, mask)
