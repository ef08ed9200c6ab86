"""Providers' quality bands as flags."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gravelbar.scene import Flag


def _qa60(codes: NDArray) -> dict[Flag, NDArray]:
    return {Flag.CLOUD: codes & (1 << 10 | 1 << 11) != 0}


def _scene_classification(codes: NDArray) -> dict[Flag, NDArray]:
    return {
        Flag.NODATA: codes <= 1,
        Flag.CLOUD_SHADOW: codes == 3,
        Flag.CLOUD: np.isin(codes, (8, 9, 10)),
        Flag.SNOW: codes == 11,
    }


def _qa_pixel(codes: NDArray) -> dict[Flag, NDArray]:
    return {
        Flag.NODATA: codes & 1 != 0,
        Flag.CLOUD: codes & 0b1110 != 0,
        Flag.CLOUD_SHADOW: codes & 1 << 4 != 0,
        Flag.SNOW: codes & 1 << 5 != 0,
    }


DECODERS: dict[str, Callable[[NDArray], dict[Flag, NDArray]]] = {
    "qa60": _qa60,
    "scl": _scene_classification,
    "qa_pixel": _qa_pixel,
}
