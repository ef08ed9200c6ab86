"""Saving figures."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from gravelbar import provenance
from gravelbar.io.picture_files import provenance_text


def save_figure(figure: Figure, *paths: Path, dpi: int = 150) -> None:
    """Save as PNG or PDF, by suffix. A simulated study's figures say so."""
    _mark_if_simulated(figure)
    for path in paths:
        figure.savefig(path, dpi=dpi, metadata=_metadata(path))


def save_pages(figures: Iterable[Figure], path: Path) -> None:
    """One PDF. Give an iterator, so that pages are let go as they are written."""
    from matplotlib.backends.backend_pdf import PdfPages  # slow to import, and few steps need it

    with PdfPages(path, metadata=_metadata(path)) as pages:
        for figure in figures:
            _mark_if_simulated(figure)
            pages.savefig(figure, dpi=150)


def _mark_if_simulated(figure: Figure) -> None:
    if not provenance.current().simulated:
        return
    style: dict[str, Any] = {"ha": "right", "fontsize": 7, "color": "#b2182b"}
    if figure.get_supxlabel() in ("", "Simulated data"):
        figure.supxlabel("Simulated data", x=0.995, **style)
    else:
        figure.text(0.995, 0.005, "Simulated data", va="bottom", **style)


def _metadata(path: Path) -> dict[str, Any]:
    if path.suffix == ".pdf":
        return {
            "CreationDate": None,
            "Keywords": provenance_text(),
        }  # a date would make runs differ
    return {"Comment": provenance_text()}
