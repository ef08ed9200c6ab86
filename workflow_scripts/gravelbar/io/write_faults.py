"""GDAL at most logs a write that fails while a file is being closed. Here it becomes an error."""

import errno
import logging
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import rasterio
from rasterio.errors import RasterioError

from gravelbar.grid import Window


class _WriteFaults(logging.Handler):
    seen = False

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage().lower()
        self.seen |= "error" in message and ("writ" in message or "no space" in message)


@contextmanager
def raising_write_faults(path: Path) -> Iterator[None]:
    logger, faults = logging.getLogger("rasterio"), _WriteFaults()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(faults)
    try:
        yield
    finally:
        logger.removeHandler(faults)
        logger.setLevel(level)
        if faults.seen:
            raise _no_space(path)


def require_whole(path: Path, windows: Iterable[Window], block_size: int) -> None:
    """The failure of a tiled GeoTIFF's very last write is not even logged."""
    blocks = {
        f"{col}_{row}"
        for w in windows
        for row in range(w.row // block_size, (w.row + w.height - 1) // block_size + 1)
        for col in range(w.col // block_size, (w.col + w.width - 1) // block_size + 1)
    }
    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(path) as dataset:
            ends = [
                sum(
                    int(dataset.get_tag_item(f"BLOCK_{of}_{block}", "TIFF", 1) or 0)
                    for of in ("OFFSET", "SIZE")
                )
                for block in blocks
            ]
    except RasterioError:
        raise _no_space(path) from None
    if max(ends, default=0) > Path(path).stat().st_size:
        raise _no_space(path)


def _no_space(path: Path) -> OSError:
    return OSError(errno.ENOSPC, "No space left on device", str(path))
