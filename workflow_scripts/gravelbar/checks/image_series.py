"""Problems with a series of plain images."""

from gravelbar.checks import given, noting
from gravelbar.io.image_series import check_band_counts, read_image, read_land_use, series_pixels
from gravelbar.study.change import ImageSeries


def problems(series: ImageSeries) -> list[str]:
    found: list[str] = []
    paths = [image.path for image in sorted(series.images, key=lambda image: image.date)]
    if not all(map(given, filter(None, [*paths, series.area]))):
        return found
    with noting(found):
        pixels = series_pixels(
            paths[0], series.area, series.crs, series.resolution_m, len(series.bands)
        )
        for path in paths:
            with noting(found, "images"):
                read_image(path, pixels, series.bands)
        if not found:
            check_band_counts(paths)
        if series.land_use and given(series.land_use.path):
            with noting(found, "land_use"):
                read_land_use(series.land_use.model_dump(), pixels)
    return found
