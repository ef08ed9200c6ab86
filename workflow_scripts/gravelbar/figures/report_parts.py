"""What the report shows of each river, catchment or survey, and in which order."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gravelbar.section import Section

# By the name of a section's file: what changed, then how far to trust it. Others go in between.
_FIRST = ("monitoring", "cover", "change", "bars", "atlas", "forest", "land_cover")
_LAST = ("validation", "validation_plots", "scenes", "masks", "preprocessing")


@dataclass(frozen=True)
class TablePreview:
    columns: list[str]
    rows: list[list[str]]
    total: int  # rows in the file


@dataclass(frozen=True)
class Part:
    name: str
    simulated: bool
    sections: list[Section]
    settings: dict[str, Any]
    explorer: dict[str, Any] | None = None  # a river's, from the rule `collect_explorer`

    @property
    def findings(self) -> list[str]:
        return [finding for section in self.sections for finding in section.findings]

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(w for section in self.sections for w in section.warnings))


def in_reading_order(sections: Mapping[str, Section]) -> list[Section]:
    order = [*_FIRST, *(name for name in sections if name not in _FIRST + _LAST), *_LAST]
    return [sections[name] for name in order if name in sections]


def summary_text(parts: list[Part]) -> str:
    lines = []
    for part in parts:
        lines.append(f"{part.name} (simulated)" if part.simulated else part.name)
        lines += [f"  {finding}" for finding in part.findings]
        lines += [f"  Warning: {warning}" for warning in part.warnings]
    return "\n".join(lines) + "\n"
