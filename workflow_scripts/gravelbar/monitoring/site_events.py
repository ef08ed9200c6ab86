"""Steps in the gravel of a whole site."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravelbar.monitoring.candidates import windows
from gravelbar.monitoring.change_point import change_point_near, is_confirmed
from gravelbar.monitoring.event import Event
from gravelbar.monitoring.steps import fit_steps
from gravelbar.monitoring.timeline import Timeline

SITE_NOISE, MIN_SITE_STEP = 0.02, 0.15  # as shares of the site's usual gravel


def site_events(
    zone: int,
    outline: Any,
    gravel_ha: NDArray,
    timeline: Timeline,
    known: list[Event],
    min_confidence: float,
    min_days: int,
    min_area_m2: float,
) -> list[Event]:
    """Steps in a site's whole area that no `known` event explains, such as a stripped bank."""
    gravel_ha = np.where(np.isnan(timeline.rise), np.nan, gravel_ha)
    if not np.isfinite(gravel_ha).any():
        return []
    usual = float(np.nanmedian(gravel_ha))
    floor = max(SITE_NOISE * usual, min_area_m2 / 2e4, 1e-3)
    known, events = [event for event in known if event.outline.intersects(outline)], []
    for window in windows(len(timeline)):
        covariates, weights = timeline.covariates(window, plants=True), timeline.weights(window)
        steps = fit_steps(gravel_ha[None, window], covariates, weights, floor)
        date, sign = window.start + steps.best[0], np.sign(steps.t[0, steps.best[0]])
        point = change_point_near(gravel_ha, timeline, date, sign, floor, min_days, plants=True)
        if (
            point
            and 1 - point.chance >= min_confidence
            and abs(point.size) >= max(MIN_SITE_STEP * usual, min_area_m2 / 1e4)
            and not any(point.window.start < e.first_after < point.window.stop for e in known)
            and is_confirmed(point, timeline, gravel_ha)
        ):
            dates = point.last_before, point.first_after
            events.append(Event(zone, *dates, point.size, 1 - point.chance, outline, "site"))
            known.append(events[-1])
    return events
