"""Saving figures."""

from pathlib import Path

from matplotlib.figure import Figure

from gravelbar import provenance


def save_figure(figure: Figure, *paths: Path, dpi: int = 150) -> None:
    """Save as PNG or PDF, by suffix. A simulated study's figures say so."""
    if provenance.current().simulated:
        figure.supxlabel("Simulated data", x=0.995, ha="right", fontsize=7, color="#b2182b")
    for path in paths:
        # A creation date would make equal runs differ.
        metadata = {"CreationDate": None} if path.suffix == ".pdf" else {}
        figure.savefig(path, dpi=dpi, metadata=metadata)
