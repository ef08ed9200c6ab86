"""Atomic outputs: written in a hidden folder beside their place, and moved there when whole."""

import errno
import os
import shutil
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

# A job can outlive its killed run, and must not write into its successor's files.
_ATTEMPT = os.urandom(4).hex()


def staged(path: Path) -> Path:
    return path.parent / f"{_prefix(path)}{_ATTEMPT}" / path.name


@contextmanager
def staging(outputs: Sequence[Path]) -> Iterator[None]:
    try:
        for path in outputs:
            for leftover in path.parent.glob(f"{_prefix(path)}*"):
                shutil.rmtree(leftover, ignore_errors=True)
            staged(path).parent.mkdir(parents=True)
        yield
        # Some libraries pass over a failed write in silence.
        if any(shutil.disk_usage(path.parent).free == 0 for path in outputs):
            raise OSError(errno.ENOSPC, "No space left on device")
        for path in outputs:
            if path.is_dir():
                shutil.rmtree(path)
            staged(path).replace(path)
    finally:
        for path in outputs:
            shutil.rmtree(staged(path).parent, ignore_errors=True)


def _prefix(path: Path) -> str:
    return f".partial-{zlib.crc32(path.name.encode()):08x}-"
