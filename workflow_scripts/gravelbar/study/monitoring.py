"""Settings for series, events and bars."""

from gravelbar.study.base import InputFile, Settings


class MonitoringSettings(Settings):
    gauge: InputFile | None = None
    """A table of dates with stage or discharge."""
    sites: InputFile | None = None
    """Polygons to follow on their own, each with a `name`."""
