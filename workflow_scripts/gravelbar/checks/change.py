"""Problems with the files that a river's change is scored or tallied against."""

from gravelbar.checks import given, noting
from gravelbar.checks.rivers import sound_layout_of
from gravelbar.io.change_references import read_reference_change
from gravelbar.io.image_series import read_land_use
from gravelbar.preprocess.layout import rasterise
from gravelbar.study.river import River


def problems(river: River) -> list[str]:
    found: list[str] = []
    references = {
        number: pair.reference.model_dump()
        for number, pair in enumerate(river.change.pairs)
        if pair.reference and given(pair.reference.polygons or pair.reference.before)
    }
    land_use = river.change_detection.land_use if river.change_detection else None
    if not (references or land_use) or not (layout := sound_layout_of(river)):
        return found
    pixels = rasterise(layout, river.resolution_of("msi")).mapped
    for number, reference in references.items():
        with noting(found, f"change.pairs.{number}.reference"):
            read_reference_change(reference, pixels, river.change.min_patch_m2)
    if land_use and given(land_use.path):
        with noting(found, "change_detection.land_use"):
            read_land_use(land_use.model_dump(), pixels)
    return found
