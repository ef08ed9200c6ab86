"""Each sensor's reference date: clear, leaf-on and with a high sun."""

from collections.abc import Mapping, Sequence
from typing import Any

from gravelbar.errors import GravelbarError

Record = Mapping[str, Any]

_NEARLY_AS_CLEAR = 0.02
_LEAF_ON = 0.75  # of the greenest date's NDVI
_DEGREES_PER_HAZE = 1000  # 0.01 more haze in the blue is as bad as a sun 10° lower


def choose_references(
    records: Sequence[Record], wanted: Mapping[str, str], kept: Mapping[str, str]
) -> dict[str, str]:
    """Date by sensor: the user's, else the one kept from earlier runs, else the best."""
    dates = {}
    for sensor in sorted({record["sensor"] for record in records} | set(wanted)):
        usable = {r["date"]: r for r in records if r["sensor"] == sensor and not r["reason"]}
        if sensor in wanted and wanted[sensor] not in usable:
            choices = ", ".join(list(usable)[:8]) or "none"
            raise GravelbarError(
                f"`reference.{sensor}` is {wanted[sensor]}, but no usable {sensor} scene has that "
                f"date. Remove the key or choose a usable date (such as: {choices})."
            )
        if usable:
            earlier = kept.get(sensor) if kept.get(sensor) in usable else None
            dates[sensor] = wanted.get(sensor) or earlier or _best(list(usable.values()))
    return dates


def require_usable(records: Sequence[Record], name: str) -> None:
    if all(record["reason"] for record in records):
        reasons = [f"\n  - {r['date']} {r['sensor']}: {r['reason']}" for r in records[:20]]
        listed = "".join(reasons) or " `scenes` holds none: check that it points at your scenes."
        raise GravelbarError(f"{name} has no usable scene ({len(records)} found).{listed}")


def _best(records: list[Record]) -> str:
    clearest = max(record["observed_share"] for record in records)
    records = [r for r in records if r["observed_share"] >= clearest - _NEARLY_AS_CLEAR]
    greenest = max(record["greenness"] for record in records)
    records = [r for r in records if r["greenness"] >= min(_LEAF_ON * greenest, greenest)]
    best = max(records, key=lambda r: r["sun_elevation"] - _DEGREES_PER_HAZE * r["dark_blue"])
    return best["date"]
