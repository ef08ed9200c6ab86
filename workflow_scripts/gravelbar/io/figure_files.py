"""Saving figures."""

import json
from pathlib import Path

from matplotlib.figure import Figure

from gravelbar import provenance


def save_figure(figure: Figure, *paths: Path, dpi: int = 150) -> None:
    """Save as PNG or PDF, by suffix. A simulated study's figures say so."""
    if provenance.current().simulated:
        figure.supxlabel("Simulated data", x=0.995, ha="right", fontsize=7, color="#b2182b")
    for path in paths:
        record = json.dumps(provenance.current().record(), sort_keys=True)
        in_pdf = {"CreationDate": None, "Keywords": record}  # a date would make runs differ
        metadata = in_pdf if path.suffix == ".pdf" else {"Comment": record}
        figure.savefig(path, dpi=dpi, metadata=metadata)
