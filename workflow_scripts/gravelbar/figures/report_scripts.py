"""Scripts that the report loads from beside it. A page opened from disk cannot read JSON."""

import json
from collections.abc import Iterable, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path


def zone_series_script(zones: Iterable[Mapping[str, Sequence[float | None]]]) -> str:
    """Column names and numbers only: no user's text is ever in a script."""
    rows = ",\n".join(json.dumps(zone, separators=(",", ":")) for zone in zones)
    return f"document.currentScript.zones = [\n{rows}\n];\n"


def plotly_script() -> Path:
    """The library as its Python package ships it, found without importing that."""
    spec = find_spec("plotly")
    assert spec and spec.origin
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"
