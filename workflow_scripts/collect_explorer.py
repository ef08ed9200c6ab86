"""What the report's map, series and gallery show of a river."""

from gravelbar.bands import SENSOR_LABELS
from gravelbar.figures import explorer
from gravelbar.figures.credits import data_credit
from gravelbar.figures.report_scripts import zone_series_script
from gravelbar.figures.tile_sheets import SheetLayout
from gravelbar.io.column_tables import numbers, read_numbers
from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.records import write_record, write_text
from gravelbar.io.result_tables import read_result_table
from gravelbar.io.vectors import read_features
from gravelbar.io.zone_files import read_zones
from gravelbar.monitoring.shown_dates import well_observed
from gravelbar.workflow.job import Job


def main(job: Job) -> None:
    series, levels, daily, events, scenes = (
        read_result_table(job.input(name))
        for name in ("series", "levels", "daily", "events", "catalogue")
    )
    zones = read_zones(job.input("centreline"), job.input("sections"), job.optional_input("sites"))
    columns = read_numbers(job.input("zone_series"), explorer.ZONE_COLUMNS, len(series))
    by_zone = (
        {name: explorer.rounded(values[:, n]) for name, values in columns.items()}
        for n in range(len(zones.labels))
    )
    write_text(job.output("zone_series"), zone_series_script(by_zone))

    features = read_features(job.input("outlines"))
    outlines = dict(zip(features.attributes.get("event", ()), features.geometries, strict=True))
    sheets, pictures = ({p.stem: p for p in job.inputs(name)} for name in ("sheets", "pictures"))
    sensors = sorted({row["sensor"] for row in series})
    river = {name: explorer.rounded(numbers(series, name)) for name in explorer.RIVER_COLUMNS}
    river["gravel_adjusted_ha"] = explorer.rounded(columns["gravel_adjusted_ha"][:, 0])
    clear = [series.index(dict(row)) for row in well_observed(series)]
    view = {
        "dates": explorer.dates_of(series),
        "sheets": [sheets[f"{row['date']}_{row['sensor']}"] for row in series],
        "first_clear": clear[0],
        "last_clear": clear[-1],
        "layouts": {
            sensor: SheetLayout.of(read_corridor(path).pixels).record()
            for sensor, path in zip(sensors, job.inputs("zones"), strict=True)
        },
        "series": river,
        "zone_series": job.published("zone_series"),
        "gauge": explorer.gauge_of(levels, daily),
        "events": explorer.events_of(events, outlines, series),
        "zones": explorer.zones_of(zones),
        "posts": explorer.kilometre_posts(zones.centreline),
    }
    gallery = [
        {
            **{name: row[name] for name in ("date", "sensor", "status", "reason")},
            "label": SENSOR_LABELS.get(row["sensor"], row["sensor"]),
            "picture": pictures.get(f"{row['date']}_{row['sensor']}"),
        }
        for row in scenes
    ]
    credit = data_credit(
        [(row["date"], row["sensor"]) for row in series],
        simulated=job.simulated,
        openstreetmap=job.settings["openstreetmap"],
    )
    write_record(job.output("explorer"), {"view": view, "gallery": gallery, "credit": credit})
