"""How far a date lies from the reference, how sure that is, and what to do about it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravelbar.grid import Grid
from gravelbar.preprocess.matching import match_chips
from gravelbar.preprocess.shift_field import ShiftField, fit_field
from gravelbar.preprocess.tie_points import Chips, usable
from gravelbar.scene import OBSCURED, Flag, Scene

MIN_STRENGTH = 4.5
MIN_POINTS = 4
MIN_AGREEMENT = 0.5  # of the chips with a clear peak
MIN_RELIABILITY = 0.15  # of all clear chips


@dataclass(frozen=True)
class Measurement:
    shift: ShiftField | None  # None when unreliable
    quality: dict[str, Any] = field(default_factory=dict)
    tie_points: list[list[float]] = field(default_factory=list)  # x, y, dx, dy, used


def unreliable(note: str) -> Measurement:
    return Measurement(None, {"reliability": 0.0, "note": note})


def measure_shift(chips: Chips, reference: NDArray, subject: NDArray, model: str) -> Measurement:
    """From both dates' images of the chips, NaN where they show no stable ground."""
    clear = usable(reference + subject)
    if not clear.any():
        return unreliable("No stable ground is clear on both dates.")
    matches = match_chips(reference[clear], subject[clear])
    strong = matches.strength >= MIN_STRENGTH
    if not strong.any():
        return unreliable("It shares no features with the reference.")
    pixel_m = chips.grid.resolution
    points = chips.centres[clear][strong]
    moves = matches.shifts[strong, ::-1] * [pixel_m, -pixel_m]
    fit = fit_field(ShiftField.zero(chips.grid), points, moves, model, pixel_m, chips.centres)
    agreeing = int(fit.inliers.sum())
    listed = np.column_stack([points, moves.round(2), fit.inliers]).tolist()
    quality: dict[str, Any] = {"reliability": agreeing / clear.sum(), "tie_points": agreeing}
    needed = max(
        min(MIN_POINTS, len(chips)), MIN_AGREEMENT * strong.sum(), MIN_RELIABILITY * clear.sum()
    )
    if agreeing < needed:
        note = f"Only {agreeing} of {clear.sum()} tie points agree."
        return Measurement(None, quality | {"note": note}, listed)
    residuals = fit.residuals[fit.inliers]
    quality |= {
        "model": fit.model,
        "residual_m": float(np.sqrt((residuals**2).sum(1).mean())),
        "residual_x_m": float(np.abs(residuals[:, 0]).mean()),
        "residual_y_m": float(np.abs(residuals[:, 1]).mean()),
        "note": "" if fit.model == model else f"The tie points cannot fix a {model} model.",
    }
    return Measurement(fit.field, quality, listed)


def decide(
    measured: Measurement,
    partner: Mapping[str, Any],
    corridor_xy: tuple[NDArray, NDArray],
    mode: str,
    max_shift_m: float,
    is_reference: bool,
) -> dict[str, Any]:
    """A date's record. `partner` is that of the date it was matched with, whose shift adds on."""
    record = measured.quality | {"points": measured.tie_points, "reason": "", "field": None}
    if measured.shift is None:
        return record | {"status": "unreliable"}
    shift = measured.shift
    record["anchored"] = partner["status"] != "unreliable"
    if partner.get("field"):
        shift += ShiftField.from_record(partner["field"])
    elif not record["anchored"]:
        note = "Relative to its own sensor's reference, which matches no other sensor."
        record["note"] = f"{record['note']} {note}".strip()
    dx, dy = (round(float(move.mean()), 2) for move in shift(*corridor_xy))
    record |= {"dx_m": dx, "dy_m": dy, "field": shift}
    distance = float(np.hypot(dx, dy))
    # Endmembers and every other date rest on a reference, so it is never skipped.
    if mode == "reject" and distance > max_shift_m and not is_reference:
        reason = (
            f"It lies {distance:.1f} m from the reference; "
            f"`registration.max_shift_m` allows {max_shift_m:g}."
        )
        return record | {"status": "rejected", "reason": reason}
    return record | {"status": "checked" if mode == "check" else "corrected"}


def correction_of(
    record: Mapping[str, Any], position: Sequence[float], grid: Grid
) -> ShiftField | None:
    """What to take out of a date so that it lies `position` metres from the reference."""
    if record["status"] not in ("corrected", "reference"):
        return None
    shift = ShiftField.from_record(record["field"]) if "field" in record else ShiftField.zero(grid)
    if record.get("anchored", True):
        shift.coefficients[0] -= position
    return shift if shift.coefficients.any() else None


def with_screening(moved: Scene, screened: Scene, shift: ShiftField) -> Scene:
    """The corrected scene, with the cloud flags that screening gave the uncorrected one."""
    cloud, flags = np.uint16(OBSCURED), screened.flags.copy()
    for block in moved.pixels.blocks():
        x, y = block.grid.centres(*block.own_at)
        dx, dy = shift(x, y)
        index = screened.pixels.find_points(x + dx, y + dy)
        np.copyto(flags[block.own], screened.flags[index], where=index >= 0)
    # Ground that was outside the scene until it moved has not been screened.
    flags = np.where(flags & Flag.NODATA, moved.flags, flags)
    return replace(moved, flags=moved.flags & ~cloud | flags & cloud)
