"""Settings for section maps."""

from gravelbar.study.base import Settings


class AtlasSettings(Settings):
    pass
