"""What a reference calls its classes, and their codes in a class map."""

from collections.abc import Mapping
from typing import Any

from gravelbar.endmembers import CLASSES, SHADE

UNLABELLED = 0
# Only the first three count towards a pixel's fractions.
CODES = {name: code for code, name in enumerate((*CLASSES, SHADE, "other"), 1)}


def label_text(value: Any) -> str:
    """One spelling for 1, 1.0 and " 1", and for Water and water. Empty for no label."""
    if value is None or value != value:
        return ""
    text = str(value).strip().lower()
    return text.removesuffix(".0") if text.removesuffix(".0").lstrip("-").isdigit() else text


def codes_by_label(classes: Mapping[Any, str]) -> dict[str, int]:
    return {label_text(label): CODES[cover or "other"] for label, cover in classes.items()}
