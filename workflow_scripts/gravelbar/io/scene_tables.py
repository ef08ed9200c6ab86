"""A table of GeoTIFF scenes as acquisitions."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from gravelbar.acquisition import Acquisition, BandSource, MaskSource, Product
from gravelbar.bands import REQUIRED_BANDS, SENSORS, common_names
from gravelbar.errors import InputError, SceneError
from gravelbar.io.masks import DECODERS
from gravelbar.io.rasters import open_raster
from gravelbar.io.stamps import stamp_of
from gravelbar.io.tables import Table, read_table


def read_scene_table(path: Path, required: Sequence[str] = REQUIRED_BANDS) -> list[Acquisition]:
    """One acquisition per date and sensor, in order. Unreadable ones carry their `problem`."""
    table = read_table(path, ("path", "date", "sensor", "level"))
    sensors = _choices(table, "sensor", SENSORS)
    levels = _choices(table, "level", ("toa", "surface"))
    numbers = {
        column: [None if math.isnan(value) else float(value) for value in table.numbers(column)]
        for column in ("scale", "offset", "sun_elevation", "sun_azimuth")
    }
    labels = table.texts("bands")
    by_key = defaultdict(list)
    for row, (file, day) in enumerate(zip(table.paths("path"), table.dates("date"), strict=True)):
        found = Acquisition(
            day.isoformat(),
            sensors[row],
            levels[row],
            files=(str(file),) if file.is_file() else (),
            sun_elevation=numbers["sun_elevation"][row],
            sun_azimuth=numbers["sun_azimuth"][row],
        )
        try:
            scaling = numbers["scale"][row], numbers["offset"][row]
            product = _describe(file, found.sensor, labels[row].split(), *scaling, required)
            found = replace(found, products=(product,))
        except InputError as error:
            found = replace(found, problem=f"{file.name}: {error.cause}. {error.fix}")
        by_key[found.key].append(found)
    return [_joined(by_key[key]) for key in sorted(by_key)]


def _choices(table: Table, column: str, allowed: Sequence[str]) -> list[str]:
    values = [text.lower() for text in table.texts(column)]
    for row, value in enumerate(values):
        if value not in allowed:
            raise table.error(row, column, "is not known", f"Use {', '.join(allowed)}.")
    return values


def _describe(
    file: Path,
    sensor: str,
    labels: list[str],
    scale: float | None,
    offset: float | None,
    required: Sequence[str],
) -> Product:
    with open_raster(file) as dataset:
        if not dataset.crs:
            raise SceneError(file, "has no CRS", "Export it again with its georeferencing.")
        if len(labels) > dataset.count:
            cause = f"has {dataset.count} bands, but the table names {len(labels)}"
            raise SceneError(file, cause, "Correct `bands` in the scene table.")
        labels = labels or [label or "" for label in dataset.descriptions]
        scales, offsets = dataset.scales, dataset.offsets
    names = common_names(labels, sensor)
    if missing := [name for name in required if name not in names]:
        fix = "List its bands in file order in the table's `bands` column."
        raise SceneError(file, f"has no band for {', '.join(missing)}", fix)
    bands = tuple(
        BandSource(
            name, str(file), i + 1, scale or scales[i], offsets[i] if offset is None else offset
        )
        for i, name in enumerate(names)
        if name
    )
    kinds = enumerate((label.lower() for label in labels), 1)
    masks = tuple(MaskSource(kind, str(file), index) for index, kind in kinds if kind in DECODERS)
    return Product(file.name, bands, masks)


def _joined(parts: list[Acquisition]) -> Acquisition:
    files = tuple(file for part in parts for file in part.files)
    problems = [part.problem for part in parts if part.problem]
    if len({part.level for part in parts}) > 1:
        problems.append("Its files have different levels. List only one level for this date.")
    products = tuple(product for part in parts for product in part.products)
    stamp = stamp_of(files)
    return replace(
        parts[0], products=products, files=files, stamp=stamp, problem=" ".join(problems)
    )
