"""Saving pictures that Pillow drew."""

import json
from pathlib import Path

from PIL import Image
from PIL.PngImagePlugin import PngInfo

from gravelbar import provenance


def provenance_text() -> str:
    return json.dumps(provenance.current().record(), sort_keys=True)


def save_picture(picture: Image.Image, path: Path) -> None:
    """A PNG that records its provenance as figures do."""
    info = PngInfo()
    info.add_text("Comment", provenance_text())
    picture.save(path, pnginfo=info, compress_level=3)
