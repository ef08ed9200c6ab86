"""What a rule's script is given."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gravelbar.workflow.staging import staged


@dataclass(frozen=True)
class Job:
    """A rule's named files and settings. Outputs are staged, and appear only when whole."""

    script: str
    input_files: dict[str, list[str]]
    output_files: dict[str, list[str]]
    settings: dict[str, Any]
    wildcards: dict[str, str]
    threads: int
    simulated: bool

    @property
    def title(self) -> str:
        """The river's or other area's name, for figures and messages."""
        return self.wildcards["name"].replace("/variants/", ", variant ")

    def input(self, name: str) -> Path:
        (path,) = self.inputs(name)
        return path

    def inputs(self, name: str) -> list[Path]:
        return [Path(path) for path in self.input_files[name]]

    def optional_input(self, name: str) -> Path | None:
        return self.input(name) if self.input_files.get(name) else None

    def output(self, name: str) -> Path:
        """Where to write. For a `directory()` output the script makes the folder."""
        (path,) = self.outputs(name)
        return path

    def outputs(self, name: str) -> list[Path]:
        return [staged(Path(path)) for path in self.output_files[name]]

    def published(self, name: str) -> Path:
        """Where an output will lie once the job is done, for links to it."""
        (path,) = self.output_files[name]
        return Path(path)
