"""GDAL only logs a write that fails while a file is being closed. Here it becomes an error."""

import errno
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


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
            raise OSError(errno.ENOSPC, "No space left on device", str(path))
