"""Remake docs/demo.png: the map and series of the demo's report, as Chromium shows them.

gravelbar demo DIR && python tools/demo_picture.py DIR
"""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "benchmarks"))


def picture_of(report: Path) -> Image.Image:
    from chromium import Browser

    with tempfile.TemporaryDirectory() as profile, Browser(Path(profile), (1120, 860)) as page:
        page.open(report)
        page.of(".explorer", "scrollIntoView()")
        page.until_text(".tag.after", "20")
        page.choose(".event", page.of(".event option:last-child", "value"))
        page.click("[data-zoom='0']")
        page.until_text(".tag.before", "20")
        page.settle()
        left, top = page.place(".toolbar", 0, 0)
        right, bottom = page.place(".series", 1, 1)
        window = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    return window.crop((left - 8, top - 6, right + 8, bottom))


if __name__ == "__main__":
    picture = picture_of(Path(sys.argv[1], "results", "report.html"))
    picture.save(ROOT / "docs" / "demo.png", optimize=True)
