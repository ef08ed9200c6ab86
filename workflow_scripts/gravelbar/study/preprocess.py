"""Settings that make dates comparable."""

from gravelbar.study.base import InputFile, Settings


class PreprocessSettings(Settings):
    dem: InputFile | None = None
    """Elevation in metres, in any CRS."""
