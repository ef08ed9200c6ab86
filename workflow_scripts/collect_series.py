"""Class areas by date."""

import numpy as np

from gravelbar.endmembers import CLASSES
from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.fraction_files import date_and_sensor, read_fractions
from gravelbar.io.result_tables import write_table
from gravelbar.monitoring.areas import area_series
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    by_sensor: dict[str, dict] = {}
    for path in job.inputs("fractions"):
        day, sensor = date_and_sensor(path)
        by_sensor.setdefault(sensor, {})[day] = path
    rows = []
    for sensor, zones in zip(sorted(by_sensor), job.inputs("zones"), strict=True):
        pixels, files = read_corridor(zones).mapped, by_sensor[sensor]
        days = np.array(list(files), "datetime64[D]").astype(int)
        maps = (read_fractions(path, pixels) for path in files.values())
        series = area_series(days, maps, np.zeros(len(pixels), int))
        hectares = pixels.grid.pixel_ha
        for n, day in enumerate(files):
            row = {"date": day, "sensor": sensor}
            row |= {
                f"{c}_ha": a * hectares for c, a in zip(CLASSES, series.total[n, 0], strict=True)
            }
            row["observed_share"] = series.observed_pixels[n, 0] / len(pixels)
            for cover, area in zip(CLASSES, series.observed[n, 0], strict=True):
                row[f"{cover}_observed_ha"] = area * hectares
            row["never_seen_ha"] = series.never_seen_pixels[0] * hectares
            rows.append(row)
    write_table(job.output("series"), sorted(rows, key=lambda row: (row["date"], row["sensor"])))
