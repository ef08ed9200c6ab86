"""General change detection in plain dated rasters."""

from gravelbar.change.layers import Layers
from gravelbar.io.image_series import check_band_counts, read_image, read_land_use, series_pixels
from gravelbar.workflow.detection import run_detection
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    settings = job.settings["series"]
    dates, paths = zip(*sorted((i["date"], i["path"]) for i in settings["images"]), strict=True)
    bands = tuple(settings["bands"])
    check_band_counts(paths)
    pixels = series_pixels(
        paths[0], settings["area"], settings["crs"], settings["resolution_m"], len(bands)
    )
    land_use = settings["land_use"] and read_land_use(settings["land_use"], pixels)

    def read(number: int) -> Layers:
        return Layers(bands, read_image(paths[number], pixels, bands))

    run_detection(job.output("folder"), pixels, dates, read, land_use, settings)
