"""Settings for reference data and comparisons."""

from typing import Any

from gravelbar.study.base import Settings


class ValidationSettings(Settings):
    def preset_variants(self) -> dict[str, dict[str, Any]]:
        """Variants that these settings ask for, beside the user's own."""
        return {}
