"""The report page, and the closing summary."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader

from gravelbar.section import Section
from gravelbar.version import VERSION

TEMPLATES = Path(__file__).with_name("report_files")


def render_report(
    title: str,
    sections: Mapping[str, Sequence[Section]],
    tables: Mapping[Path, list[dict[str, str]]],
    simulated: Sequence[str],
) -> str:
    environment = Environment(loader=FileSystemLoader(TEMPLATES), autoescape=True)
    environment.filters["link"] = lambda path: path.relative_to("results").as_posix()
    return environment.get_template("report.html").render(
        title=title, sections=sections, tables=tables, simulated=simulated, version=VERSION
    )


def render_summary(sections: Mapping[str, Sequence[Section]], simulated: Sequence[str]) -> str:
    lines = []
    for name, parts in sections.items():
        lines.append(f"{name} (simulated)" if name in simulated else name)
        lines += [f"  {finding}" for part in parts for finding in part.findings]
        lines += [f"  Warning: {warning}" for part in parts for warning in part.warnings]
    return "\n".join(lines) + "\n"
