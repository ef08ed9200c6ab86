"""A season's scenes, screened and parked on disk so that any block of all dates can be read."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravelbar.acquisition import Acquisition
from gravelbar.catchment.scene_choice import judge
from gravelbar.errors import SceneError
from gravelbar.io.layer_files import as_floats, as_integers, parts_of
from gravelbar.io.offsets import settle_offsets
from gravelbar.io.scene_files import NODATA
from gravelbar.io.scene_reader import read_scene
from gravelbar.pixels import Block, PixelSet
from gravelbar.scene import UNOBSERVED, Flag

_READ_PIXELS = 500_000


@dataclass(frozen=True)
class SeasonStack:
    folder: Path
    pixels: PixelSet
    resampling: str
    buffer_px: int
    max_share: float
    min_observed_share: float

    def add(self, acquisition: Acquisition) -> dict[str, Any]:
        """Read one date. Its record has a `reason` if it cannot be used."""
        record = {key: getattr(acquisition, key) for key in ("date", "sensor", "level", "platform")}
        if acquisition.problem:
            return record | {"reason": acquisition.problem}
        try:
            acquisition = settle_offsets(acquisition)
            record["notes"] = " ".join(acquisition.notes)
            bands, stored, flags = self._read(acquisition)
        except SceneError as error:
            return record | {"reason": str(error)}
        cloud = self.pixels.grow(flags & (Flag.CLOUD | Flag.CLOUD_SHADOW) != 0, self.buffer_px)
        masked = cloud | (flags & (UNOBSERVED | Flag.CLIPPED) != 0)
        record |= judge(flags, masked, self.max_share, self.min_observed_share)
        if not record["reason"]:
            stored[:, masked] = NODATA
            np.save(self._file(record), stored)
        return record | {"bands": bands}

    def block(self, block: Block, records: Sequence[dict], bands: Sequence[str]) -> NDArray:
        """(dates, bands, height, width) reflectance, NaN where masked or missing."""
        height, width = block.grid.shape
        stack = np.full((len(records), len(bands), height * width), np.nan, np.float32)
        at = block.members_at[0] * width + block.members_at[1]
        for image, record in zip(stack, records, strict=True):
            stored = np.asarray(np.load(self._file(record), mmap_mode="r"))
            for name, layer in zip(record["bands"], stored, strict=True):
                if name in bands:
                    image[bands.index(name)][at] = as_floats(layer[block.members])
        return stack.reshape(len(records), len(bands), height, width)

    def _read(self, acquisition: Acquisition) -> tuple[tuple[str, ...], NDArray, NDArray]:
        stored, flags = [], []
        for _, part in parts_of(self.pixels, _READ_PIXELS):
            scene = read_scene(acquisition, part, self.resampling)
            stored.append(as_integers(np.ascontiguousarray(scene.reflectance.T)))
            flags.append(scene.flags)
        return scene.bands, np.concatenate(stored, axis=1), np.concatenate(flags)

    def _file(self, record: dict[str, Any]) -> Path:
        return self.folder / f"{record['date']}_{record['sensor']}.npy"
