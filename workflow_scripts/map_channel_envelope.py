"""Wherever the channel has been in the archive, to widen a corridor by."""

import numpy as np
import shapely

from gravelbar.features import Features
from gravelbar.io.dated_maps import DatedMaps
from gravelbar.io.geopackages import write_features
from gravelbar.io.layout_files import read_layout
from gravelbar.monitoring.channel import Channel
from gravelbar.monitoring.envelope import channel_envelope
from gravelbar.monitoring.seasons import HIGH_SUN, sun_height
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    layout = read_layout(job.input("layout"))
    maps = DatedMaps(job.inputs("fractions"), job.inputs("zones"))
    bright = sun_height(maps.days, layout.centre()[1]) >= HIGH_SUN
    parts = []
    for sensor, corridor in maps.corridors.items():
        own = maps.sensors == sensor
        # A winter's shadowed slopes could pass for water.
        dates = np.flatnonzero(own & bright if (own & bright).any() else own).tolist()
        fractions = (maps.read(date, maps.grids[maps.sensors[date]]) for date in dates)
        parts.append(channel_envelope(Channel(corridor), fractions))
    shapes = shapely.get_parts(shapely.union_all(parts))
    write_features(job.output("envelope"), "envelope", Features(shapes, layout.crs), "Polygon")
