"""Reading a user's vector files."""

from pathlib import Path

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from gravelbar.errors import InputError
from gravelbar.features import Features


def read_features(
    path: Path | str,
    crs: str | None = None,
    *,
    layer: str | None = None,
    assume_crs: str | None = None,
) -> Features:
    """Valid 2-D features with lower-case attribute names, moved to `crs` if one is given.

    `assume_crs` serves a file that names no CRS.
    """
    try:
        meta, _, wkb, values = pyogrio.raw.read(path, layer=layer, force_2d=True)
    except (DataSourceError, DataLayerError) as error:
        fix = "Save it from QGIS as a GeoPackage."
        raise InputError(path, f"cannot be read as a vector file ({error})", fix) from None
    if wkb is None:
        raise InputError(path, "holds no geometry", "Give a file of points, lines or polygons.")
    source_crs = meta["crs"] or assume_crs
    if not source_crs:
        raise InputError(path, "has no CRS", "Assign one in QGIS and save the file again.")
    geometries = shapely.make_valid(shapely.from_wkb(wkb, on_invalid="fix"), method="structure")
    attributes = {name.lower(): v for name, v in zip(meta["fields"], values, strict=True)}
    present = ~(shapely.is_missing(geometries) | shapely.is_empty(geometries))
    features = Features(np.asarray(geometries), source_crs, attributes).subset(present)
    return features.to_crs(crs) if crs else features
