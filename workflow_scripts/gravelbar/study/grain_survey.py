"""A grain survey's settings."""

from gravelbar.study.base import Area, InputFile


class GrainSurvey(Area):
    photos: InputFile | None = None
    """A table of ground photos: `path` and `mm_per_px`."""
