"""Wherever the channel has been."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from gravelbar.monitoring.channel import Channel
from gravelbar.monitoring.zones import pixel_boxes

# From this many dates on, one alone is not believed: it may be a flood or a missed cloud.
DATES_FOR_A_WITNESS = 6


def channel_envelope(channel: Channel, maps: Iterable[NDArray]) -> Any:
    """The pixels that were active channel on one sensor's maps, and the mixed ones beside them."""
    counts, dates = np.zeros(len(channel.pixels), int), 0
    for fractions in maps:
        counts += channel.active(fractions)
        dates += 1
    ever = channel.pixels.grow(counts >= (2 if dates >= DATES_FOR_A_WITNESS else 1))
    return shapely.coverage_union_all(pixel_boxes(channel.pixels.subset(ever))).buffer(0)
