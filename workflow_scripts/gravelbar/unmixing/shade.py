"""Where a scene lies in shadow, and how much light is left there."""

import numpy as np
from numpy.typing import NDArray

from gravelbar.unmixing.channels import Channels
from gravelbar.unmixing.neighbours import Neighbours
from gravelbar.unmixing.typical import SKYLIGHT

# Sunlit plants, dark conifers included, reflect more near infrared than this.
SHADED_MAX_NIR = 0.12
SHADED_MAX_SHARE = 0.5  # of the sunlit plants' near infrared
MIN_SAMPLE = 25


def find_shade(
    values: NDArray, channels: Channels, near: Neighbours, flagged: NDArray, maybe_water: NDArray
) -> tuple[NDArray, NDArray]:
    """How likely each pixel is in shadow, and each channel's share of the light there.

    Plants keep their colour in shadow, and so show it where no DEM does.
    """
    bands = channels.by_name(values)
    plants = (
        (bands["nir"] > 1.3 * bands["green"]) & (bands["nir"] > 1.3 * bands["red"]) & ~maybe_water
    )
    sunlit = plants & ~flagged & (bands["nir"] > SHADED_MAX_NIR)
    usual = np.median(bands["nir"][sunlit]) if sunlit.sum() >= MIN_SAMPLE else 0.3
    # Closing removes the thin dark lines of streams and banks.
    broad = near.lowest(near.highest(np.where(plants, bands["nir"], 0)))
    dark = plants & (broad < max(min(SHADED_MAX_SHARE * usual, 1.5 * SHADED_MAX_NIR), 0.06))
    # Bars and water take the light of their banks.
    votes = np.column_stack([dark, plants]).astype(np.float32)
    votes = 30 * votes + near.smooth(votes, 2) + 1e-3 * _regional(votes, near)
    seen = votes[:, 0] / np.maximum(votes[:, 1], 1e-9)
    shade = np.maximum(0.85 * seen, 0.95 * flagged).astype(np.float32)

    light = channels.pick(SKYLIGHT)
    deep = dark & (near.lowest(shade) > 0.8)
    if deep.sum() >= MIN_SAMPLE and sunlit.sum() >= MIN_SAMPLE:
        ratio = np.median(values[deep], 0) / np.maximum(np.median(values[sunlit], 0), 0.01)
        light = np.clip(ratio, 0.5 * light, 0.8).astype(np.float32)
    return shade, light


def _regional(votes: NDArray, near: Neighbours) -> NDArray:
    return near.coarser.smooth(near.pooled(votes) / 16)[near.cell]
