"""From changed patches to events, each named after its site or section."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import shapely

from gravelbar.monitoring.event import Event
from gravelbar.monitoring.patches import Patch
from gravelbar.monitoring.zones import Zones, pixel_boxes, site_coverage

MERGED_WITHIN_M = 200
WHOLLY_IN_SITE = 0.75
OUTLINE_STEP = 0.3


def patch_events(patches: Iterable[Patch], zones: Zones, min_area_m2: float) -> list[Event]:
    """Give each patch to its sites or else its section, and join those of one change."""
    parts = [event for patch in patches for event in _by_zone(patch, zones)]
    events: list[Event] = []
    for part in sorted(parts, key=lambda event: -abs(event.area_change_ha)):
        for n, event in enumerate(events):
            if _belong_together(event, part, zones):
                events[n] = replace(
                    event,
                    area_change_ha=event.area_change_ha + part.area_change_ha,
                    confidence=max(event.confidence, part.confidence),
                    outline=event.outline.union(part.outline),
                )
                break
        else:
            events.append(part)
    return [event for event in events if abs(event.area_change_ha) * 1e4 >= min_area_m2]


def _by_zone(patch: Patch, zones: Zones) -> Iterator[Event]:
    size = np.abs(patch.change)
    if not size.any():
        return
    first_site = 1 + len(zones.sections)
    shares = {
        zone: site_coverage(site, patch.pixels)
        for zone, site in enumerate(zones.sites.geometries, first_site)
    }
    for zone, share in shares.items():
        if share @ size >= WHOLLY_IN_SITE * size.sum():
            shares[zone] = np.ones(len(size))
    outside = 1 - np.max([np.zeros(len(size)), *shares.values()], 0)
    sections = zones.section_at(zones.centreline.kilometre(*patch.pixels.centres()))
    shares[1 + int(np.bincount(sections, outside * size).argmax())] = outside
    core = size >= min(OUTLINE_STEP, size.max() / 2)
    for zone, share in shares.items():
        if (drawn := core & (share >= 0.5)).any():
            yield Event(
                zone,
                patch.point.last_before,
                patch.point.first_after,
                float(share @ patch.change) * patch.pixels.grid.pixel_ha,
                patch.confidence,
                shapely.union_all(pixel_boxes(patch.pixels.subset(drawn))).simplify(0),
                "patch",
            )


def _belong_together(event: Event, part: Event, zones: Zones) -> bool:
    if event.kind != part.kind or not event.coincides(part):
        return False
    if "site" in (zones.labels[event.zone][0], zones.labels[part.zone][0]):
        return event.zone == part.zone
    return bool(shapely.dwithin(event.outline, part.outline, MERGED_WITHIN_M))
