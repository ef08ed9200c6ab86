"""Result tables as columns of arrays. A long river's have too many rows to hold as text."""

import csv
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravelbar.io.result_tables import write_table

Columns = Mapping[str, Any]  # arrays of one length, and single values that fill their column


def write_columns(path: Path, parts: Iterable[Columns]) -> None:
    """Write parts with the same columns one after another, holding one at a time."""
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch, path.open("wb") as file:
        piece = Path(scratch, "piece.csv")
        for n, part in enumerate(parts):
            cells = (column.tolist() for column in np.broadcast_arrays(*part.values()))
            rows = (dict(zip(part, row, strict=True)) for row in zip(*cells, strict=True))
            write_table(piece, rows, list(part))
            text = piece.read_bytes()
            file.write(text.partition(b"\n")[2] if n else text)


def read_numbers(path: Path, names: Sequence[str], part_length: int) -> dict[str, NDArray]:
    """Numeric columns of a table of equally long parts, as (rows of a part, parts)."""
    with path.open(encoding="utf-8", newline="") as file:
        cells = (float(row[name] or "nan") for row in csv.DictReader(file) for name in names)
        values = np.fromiter(cells, float).reshape(-1, part_length, len(names))
    return dict(zip(names, values.T, strict=True))


def numbers(rows: Sequence[Mapping[str, str]], name: str) -> NDArray:
    """One column of rows of text; NaN where empty."""
    return np.array([float(row[name] or "nan") for row in rows])
