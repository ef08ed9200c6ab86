"""A folder of figures, for a job whose figures depend on what the data allow."""

from dataclasses import dataclass, field
from pathlib import Path

from matplotlib.figure import Figure

from gravelbar.io.figure_files import save_figure
from gravelbar.section import Exhibit


@dataclass
class FigureFolder:
    staged: Path
    published: Path
    exhibits: list[Exhibit] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.staged.mkdir()

    def add(self, name: str, figure: Figure, caption: str) -> None:
        save_figure(figure, self.staged / f"{name}.png")
        self.exhibits.append(Exhibit(self.published / f"{name}.png", caption))
