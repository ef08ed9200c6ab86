"""Settings that place a river's grid."""

from pydantic import Field

from gravelbar.study.base import Crs, InputFile, MetricCrs, Settings


class CorridorSettings(Settings):
    corridor: InputFile
    """The river as lines or polygons, in any CRS."""
    corridor_layer: str | None = None
    """The layer to read, if the file has several."""
    corridor_crs: Crs | None = None
    """The corridor's CRS, if its file names none."""
    buffer_m: float = Field(100, ge=0, le=10_000)
    """Metres added on each side of the corridor."""
    widen_m: float = Field(0, ge=0, le=10_000)
    """Look this far beyond the buffer, and add wherever the channel has been in the scenes."""
    built_up: InputFile | None = None
    """Buildings and roads to leave out, as polygons or lines. They would count as gravel."""
    road_width_m: float = Field(8, gt=0, le=100)
    """The width of the lines in `built_up`."""
    crs: MetricCrs | None = None
    """The CRS of the results. By default, the UTM zone of the corridor's middle."""


def channel_search_of(run: str) -> str:
    """The folder under results/ of the run that `widen_m` adds."""
    return f"{run}/channel_search"
