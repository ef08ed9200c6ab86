"""A user's text file in any usual encoding."""

import codecs
from pathlib import Path
from typing import NamedTuple

from gravelbar.errors import InputError

MAX_TEXT_MB = 64
# Windows' Western and Central European pages. A file does not say which it is in.
CODE_PAGES = ("cp1252", "cp1250")
# Those that are tried for a file's name, where the disk can tell which is right.
_NAME_PAGES = (*CODE_PAGES, "iso8859_2", "cp1251", "cp1253", "cp1254", "cp852", "mac_roman")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Windows passes a page's five unassigned bytes through, as Latin-1 does.
_WESTERN = "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(256))
_WESTERN_BYTES = {ord(letter): byte for byte, letter in enumerate(_WESTERN)}


class Text(NamedTuple):
    content: str
    guessed: bool  # it is not Unicode, and was read as Western European


def read_bytes(path: Path) -> bytes:
    try:
        if (size := path.stat().st_size) > MAX_TEXT_MB << 20:
            cause = f"has {size >> 20:,} MB; the limit is {MAX_TEXT_MB}"
            raise InputError(path, cause, "Check that it is the right file, or shorten it.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(path, f"cannot be opened ({error.strerror})", "Check the path.") from None


def decode(data: bytes, path: Path) -> Text:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    start = data[:400]
    if encoding == "utf-8" and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = Text(data.decode(encoding), False)
    except UnicodeError:
        text = _not_quite_unicode(data)
    content = text.content.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in content:
        raise InputError(path, "is not a text file", "Save it as text in UTF-8.")
    return text._replace(content=content.replace("\r\n", "\n").replace("\r", "\n"))


def _not_quite_unicode(data: bytes) -> Text:
    mended = data.decode("utf-8", "replace")
    faults = mended.count("\ufffd")
    accented = len(mended) - len(mended.encode("ascii", "ignore")) - faults
    if accented > 2 * faults:
        return Text(mended, False)  # UTF-8 with a stray byte
    return Text(data.removeprefix(codecs.BOM_UTF8).decode("latin-1").translate(_WESTERN), True)


def readings(guess: str, pages: tuple[str, ...] = CODE_PAGES) -> list[str]:
    """What a piece of guessed text says in each code page, without repeats."""
    stored = guess.translate(_WESTERN_BYTES).encode("latin-1", "replace")
    return list(dict.fromkeys([guess, *(stored.decode(page, "replace") for page in pages[1:])]))


def name_readings(guess: str) -> list[str]:
    return readings(guess, _NAME_PAGES)
