"""Reading a user's tables."""

import csv
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from gravelbar.errors import InputError

T = TypeVar("T")


@dataclass(frozen=True)
class Table:
    """Cells as trimmed text, under lower-case column names. An absent column reads as empty."""

    path: Path
    columns: tuple[str, ...]
    rows: tuple[dict[str, str], ...]
    lines: tuple[int, ...]  # each row's line in the file, for messages

    def __len__(self) -> int:
        return len(self.rows)

    def texts(self, column: str) -> list[str]:
        return [row.get(column, "") for row in self.rows]

    def numbers(self, column: str) -> NDArray:
        """NaN for empty cells."""
        fix = "Write a number such as 0.25."
        return np.array(self._parse(column, lambda text: float(text or "nan"), fix), float)

    def dates(self, column: str) -> list[date]:
        return self._parse(column, date.fromisoformat, "Write the date as YYYY-MM-DD.")

    def paths(self, column: str) -> list[Path]:
        """Relative to the table's own folder."""
        return [(self.path.parent / text).absolute() for text in self.texts(column)]

    def error(self, row: int, column: str, cause: str, fix: str) -> InputError:
        value = self.rows[row].get(column, "")
        return InputError(self.path, f"line {self.lines[row]}: {column} {value!r} {cause}", fix)

    def _parse(self, column: str, parse: Callable[[str], T], fix: str) -> list[T]:
        values = []
        for row, text in enumerate(self.texts(column)):
            try:
                values.append(parse(text))
            except ValueError:
                raise self.error(row, column, "cannot be read", fix) from None
        return values


def read_table(path: Path | str, required: Sequence[str] = ()) -> Table:
    path = Path(path)
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.reader(file)
            lines = [(reader.line_num, [c.strip() for c in row]) for row in reader if any(row)]
    except (OSError, UnicodeError, csv.Error) as error:
        raise InputError(path, f"cannot be read ({error})", "Save it as CSV in UTF-8.") from None
    columns = tuple(name.lower() for name in lines[0][1]) if lines else ()
    if missing := [name for name in required if name not in columns]:
        fix = f"The header needs {', '.join(required)}."
        raise InputError(path, f"has no column {', '.join(missing)}", fix)
    rows = tuple(dict(zip(columns, cells, strict=False)) for _, cells in lines[1:])
    return Table(path, columns, rows, tuple(line for line, _ in lines[1:]))
