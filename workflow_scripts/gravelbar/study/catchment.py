"""A catchment's settings."""

from gravelbar.study.base import Area, InputFile


class Catchment(Area):
    area: InputFile
    """The catchment as polygons, in any CRS."""
    scenes: InputFile
    """A table of scenes."""
