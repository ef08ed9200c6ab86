"""Settings for change between dates."""

from gravelbar.study.base import Settings


class ChangeSettings(Settings):
    pass
