"""A riverscape's settings."""

from gravelbar.study.base import Area, InputFile


class Riverscape(Area):
    dem: InputFile
    """A terrain model."""
    centreline: InputFile
    """The channel's centreline."""
