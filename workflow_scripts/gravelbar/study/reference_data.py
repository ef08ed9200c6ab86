"""Settings of one set of reference data, and of the plots that are drawn for labelling."""

import datetime
import re
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from gravelbar.study.base import InputFile, Sensor, Settings, one_or_many

KINDS = ("points", "polygons", "raster", "orthophoto")
CLASSIFIER_KEYS = ("classifier", "trees", "sample_pixels", "resolution_m", "shade", "seed")
Label = Literal["gravel", "vegetation", "water", "shade", "other"]


def checked_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w.-]{0,59}", name):
        raise ValueError(f"{name!r} cannot name a file. Use letters, digits, - and _")
    return name


class Reference(Settings):
    date: datetime.date
    """The day that the reference shows."""
    name: str | None = None
    """Names its files and rows, where references are a list. By default `<kind>_<date>`."""
    points: InputFile | None = None
    """Regular grids of labelled points, such as a labelled copy of `plots_20m.gpkg`."""
    polygons: InputFile | None = None
    """Polygons of mapped cover. Where two overlap, the smaller one counts."""
    raster: InputFile | None = None
    """A classified raster, or a class map of this study as `results/<name>/...`."""
    orthophoto: list[InputFile] = Field(default_factory=list)
    """One or more images to classify from `samples`. Where they overlap, the first counts."""
    samples: InputFile | None = None
    """Training polygons or points for the orthophoto."""
    layer: str | None = None
    """The layer of `points`, `polygons` or `samples`, if the file has several."""
    field: str = "class"
    """The attribute that holds the labels."""
    classes: dict[int | str, Label] = Field(default_factory=dict)
    """The class of each raster code or label of your own. `shade` and `other` are unlabelled."""
    exclude: InputFile | None = None
    """Points or polygons whose pixels are never scored, such as those that trained `raster`."""
    min_coverage: float = Field(0.9, gt=0, le=1)
    """A pixel is scored when at least this share of it is labelled."""
    scenes: dict[Sensor, datetime.date] = Field(default_factory=dict)
    """The scene to score for a sensor. By default, the nearest used one."""
    max_gap_days: int = Field(365, ge=0)
    """A sensor is not scored when its nearest used scene is further from `date`."""
    classifier: Literal["random_forest", "svm"] = "random_forest"
    """What classifies the orthophoto."""
    trees: int = Field(500, ge=1, le=5_000)
    """The random forest's size."""
    sample_pixels: int = Field(2_000, ge=30, le=50_000)
    """Training pixels, shared equally among the classes."""
    resolution_m: float | None = Field(None, ge=0.05, le=10)
    """Cell size of the class map. By default the orthophoto's own, but at least 0.5 m."""
    shade: bool = False
    """Also train on the samples of class `shade` and on those whose `shade` field is true."""
    seed: int = Field(0, ge=0)
    """Seeds the choice of training pixels and the classifier."""

    @property
    def kind(self) -> str:
        return next(kind for kind in KINDS if getattr(self, kind))

    _listed = field_validator("orthophoto", mode="before")(one_or_many)

    @field_validator("name")
    @classmethod
    def _names_a_file(cls, name: str | None) -> str | None:
        return name and checked_name(name)

    @field_validator("points")
    @classmethod
    def _outside_results(cls, path: str | None) -> str | None:
        if path and re.search(r"/validation/plots_\d+m\.gpkg$", Path(path).as_posix()):
            raise ValueError("would be overwritten by the run. Copy it out of results/ first")
        return path

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(bool(getattr(self, kind)) for kind in KINDS) != 1:
            raise ValueError(f"needs exactly one of {', '.join(f'`{kind}`' for kind in KINDS)}")
        if self.orthophoto and not self.samples:
            raise ValueError("has no `samples`. Add training polygons with a `class`")
        if self.raster and not self.classes:
            raise ValueError("has no `classes`. Add them like {1: gravel, 2: vegetation, 3: water}")
        if self.raster and not all(re.fullmatch(r"-?\d+", str(code)) for code in self.classes):
            raise ValueError("has `classes` without codes. Write them like {1: gravel, 2: water}")
        idle = [key for key in ("samples", *CLASSIFIER_KEYS) if key in self.model_fields_set]
        if idle and not self.orthophoto:
            raise ValueError(f"has `{idle[0]}`, which only an `orthophoto` uses. Remove it")
        return self


class Plots(Settings):
    count: int = Field(50, ge=1, le=5_000)
    """How many plots are drawn."""
    points_per_side: int = Field(10, ge=2, le=20)
    """Each plot holds a square grid of points."""
    size_m: Literal[10, 15, 20, 30, 60] | None = None
    """A plot's side. By default there is a file for each sensor's pixel size; 60 serves all."""
    within: Literal["corridor", "channel"] = "corridor"
    """`channel` leaves out the buffer."""
    seed: int = Field(0, ge=0)
    """Seeds the draw."""
