"""The rows of a CSV or xlsx file, before anything is known of its header."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from gravelbar.errors import InputError
from gravelbar.io.text_files import MAX_TEXT_MB, decode, read_bytes

Row = tuple[int, list[str]]  # the line, and its trimmed cells

WORKBOOK = "workbook"
_SEPARATORS = (",", ";", "\t", "|", " ")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MAX_COLUMNS = 1000
_SAVE_AS = "Save it as CSV or xlsx."


@dataclass(frozen=True)
class Sheet:
    """One way to read a file: with one separator, or one sheet of a workbook."""

    rows: Callable[[], Iterator[Row]]
    separator: str
    guessed_encoding: bool = False


def read_sheets(path: Path) -> list[Sheet]:
    data = read_bytes(path)
    if data.startswith(_OLD_EXCEL):
        raise InputError(path, "is an old or password-protected Excel file", _SAVE_AS)
    if data.startswith(b"PK\x03\x04"):
        return [Sheet(partial(iter, rows), WORKBOOK) for rows in _workbook_rows(data, path)]
    text, guessed = decode(data, path)
    stated = re.match(r'"?sep=(.)"?[^\S\n]*\n', text, re.IGNORECASE)
    separators = [stated[1]] if stated else _SEPARATORS
    return [Sheet(partial(_text_rows, text, s, path), s, guessed) for s in separators]


def first_rows(sheet: Sheet, count: int) -> list[Row]:
    """As many as can be read: a wrong separator may leave a quote open."""
    rows: list[Row] = []
    try:
        rows.extend(islice(sheet.rows(), count))
    except InputError:
        return rows
    return rows


def _text_rows(text: str, separator: str, path: Path) -> Iterator[Row]:
    # A stray quote in a comment must not swallow the lines below it.
    lines = (line.replace('"', "") if line[0] == "#" else line for line in io.StringIO(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if reader.line_num > start and _swallows_rows(cells, separator, text):
                raise csv.Error("a quote is not closed")
            if any(cells := list(map(_trimmed, cells))):
                yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(path, f"line {start}: {error}", "Close or remove the quote.") from None


def _swallows_rows(cells: list[str], separator: str, text: str) -> bool:
    broken = (cell for cell in cells if "\n" in cell)
    return any(
        not re.search(re.escape(cell[-40:].replace('"', '""')) + rf'" *(\{separator}|\n|$)', text)
        for cell in broken
    )


def _workbook_rows(data: bytes, path: Path) -> list[list[Row]]:
    import openpyxl  # slow to import

    try:
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).filelist)
        if unpacked > 4 * MAX_TEXT_MB << 20:
            raise ValueError(f"it unpacks to more than the limit of {4 * MAX_TEXT_MB} MB")
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
                for computed in (True, False)
            )
            pairs = zip(values.worksheets, formulas.worksheets, strict=True)
            return [_sheet_rows(*pair) for pair in pairs if pair[0].sheet_state == "visible"]
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(path, f"cannot be read as a workbook ({error})", _SAVE_AS) from None


def _sheet_rows(values: Any, formulas: Any) -> list[Row]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state them wrongly
    rows = []
    for line, (computed, written) in enumerate(zip(values.values, formulas.values, strict=True), 1):
        # A formula that was never calculated stays as text, so that it is not taken for a gap.
        pairs = islice(zip(computed, written, strict=True), _MAX_COLUMNS)
        cells = [_cell_text(formula if value is None else value) for value, formula in pairs]
        if any(cells):
            rows.append((line, cells))
    return rows


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else _trimmed(str(value))


def _trimmed(cell: str) -> str:
    cell = cell.replace("\u200b", "").strip()
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    # The apostrophe with which spreadsheets, and our own tables, mark text.
    return cell[1:] if re.match(r"'[=+@\d-]", cell) else cell
