"""The centreline's GeoPackage."""

from pathlib import Path

import numpy as np

from gravelbar.features import Features
from gravelbar.io.geopackages import write_features
from gravelbar.io.vectors import read_features
from gravelbar.monitoring.centreline import Centreline


def write_centreline(path: Path, centreline: Centreline, crs: str, direction_from: str) -> None:
    count = len(centreline.branches)
    attributes = {
        "branch": np.arange(1, count + 1),
        "km_start": centreline.starts_km,
        "km_end": (centreline.starts_km + centreline.lengths_km).round(3),
        "direction_from": np.array([direction_from] * count),
    }
    lines = Features(np.array(centreline.branches), crs, attributes)
    write_features(path, "centreline", lines, "LineString")


def read_centreline(path: Path) -> Centreline:
    return Centreline(list(read_features(path, layer="centreline").geometries))
