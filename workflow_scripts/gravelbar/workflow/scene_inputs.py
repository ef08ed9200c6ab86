"""What makes a list of scenes stale."""

import hashlib
from pathlib import Path

from gravelbar.errors import InputError
from gravelbar.io.stamps import stamp_of
from gravelbar.io.tables import read_table


def scene_files_stamp(scenes: str) -> str:
    """Changes when a listed file is added, replaced or removed."""
    if not Path(scenes).is_absolute():
        return ""  # a table that the workflow makes, and so tracks
    try:
        files = read_table(scenes).paths("path")
    except InputError:
        return ""  # the job reports it
    return hashlib.sha256(stamp_of(files).encode()).hexdigest()[:16]
