"""The whole search for events in one river."""

from collections.abc import Mapping

from numpy.typing import NDArray

from gravelbar.monitoring.event import Event
from gravelbar.monitoring.false_water import hide_false_water
from gravelbar.monitoring.patch_events import patch_events
from gravelbar.monitoring.patches import Patch, find_patches
from gravelbar.monitoring.site_events import site_events
from gravelbar.monitoring.stack import MAX_PIXEL_DATES, Reader, stacks_along
from gravelbar.monitoring.timeline import Timeline
from gravelbar.monitoring.zones import Zones
from gravelbar.pixels import PixelSet


def search_events(
    zones: Zones,
    timeline: Timeline,
    grids: Mapping[str, PixelSet],
    read: Reader,
    gravel_ha: NDArray,
    *,
    min_confidence: float,
    min_days: int,
    min_area_m2: float,
    max_pixel_dates: int = MAX_PIXEL_DATES,
) -> list[Event]:
    """`gravel_ha` is (dates, zones), NaN where a date shows too little of a zone."""
    finest = min(grids.values(), key=lambda pixels: pixels.grid.resolution)
    km = zones.centreline.kilometre(*finest.centres())
    patches: list[Patch] = []
    for stack in stacks_along(km, finest, grids, list(timeline.sensors), read, max_pixel_dates):
        hide_false_water(stack, timeline.shade)
        own_km = zones.centreline.kilometre(*stack.pixels.centres())
        patches += find_patches(stack, timeline, own_km, min_confidence, min_days)
        del stack  # before the next is read
    events = patch_events(patches, zones, min_area_m2)
    limits = min_confidence, min_days, min_area_m2
    for zone, (kind, _) in enumerate(zones.labels):
        if kind == "site":
            outline = zones.shape(zone)
            events += site_events(zone, outline, gravel_ha[:, zone], timeline, events, *limits)
    return events
