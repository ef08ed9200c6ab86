"""Settings for river outlines from OpenStreetMap."""

from gravelbar.study.base import Settings


class OutlineSettings(Settings):
    pass
