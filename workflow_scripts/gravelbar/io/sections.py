"""Report sections as records."""

from pathlib import Path

from gravelbar.io.records import read_record
from gravelbar.section import Exhibit, Section


def read_section(path: Path) -> Section:
    """The reverse of `write_record(path, section)`."""
    record = read_record(path)
    for kind in ("figures", "tables", "files"):
        record[kind] = [Exhibit(Path(item["path"]), item["caption"]) for item in record[kind]]
    return Section(**record)
