"""Mean indices by year: of the whole catchment, of each site and of each class."""

import numpy as np

from gravelbar.catchment.disturbance import Detector
from gravelbar.catchment.forest_indices import SERIES_INDICES
from gravelbar.catchment.trends import GroupMeans
from gravelbar.io.catchment_vectors import WHOLE_CATCHMENT, read_sites
from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.cover_maps import maps_in
from gravelbar.io.layer_files import by_year, parts_of, read_labels, read_layers
from gravelbar.io.legend_files import read_legend
from gravelbar.io.result_tables import write_table
from gravelbar.workflow.job import Job

COLUMNS = ("year", "pixels", *SERIES_INDICES)


def main(job: Job) -> None:
    pixels, files = read_corridor(job.input("zones")).mapped, by_year(job.inputs("indices"))
    sites = read_sites(path, pixels) if (path := job.optional_input("sites")) else {}
    maps = maps_in(folder) if (folder := job.optional_input("maps")) else {}
    classes = read_legend(job.input("legend")).classes if maps else ()
    of_sites = GroupMeans([WHOLE_CATCHMENT, *sites], list(files), SERIES_INDICES)
    of_classes = GroupMeans([entry.name for entry in classes], list(files), SERIES_INDICES)
    for place, part in parts_of(pixels):
        members = [
            at[(at >= place.start) & (at < place.stop)] - place.start for at in sites.values()
        ]
        for year, path in files.items():
            layers = read_layers(path, part)
            of_sites.add(year, layers, [slice(None), *members])
            if maps:
                labels = read_labels(maps[year], part)
                of_classes.add(year, layers, [np.flatnonzero(labels == e.code) for e in classes])

    detector = Detector.of(job.settings)
    fitted = detector.fit(np.array(list(files)), of_sites.means(detector.index).T)[0].T.ravel()
    rows = [row | {"fitted": v} for row, v in zip(of_sites.rows("site"), fitted, strict=True)]
    write_table(job.output("trajectories"), rows, ("site", *COLUMNS, "fitted"))
    rows = [row for row in of_classes.rows("class") if row["pixels"]]
    write_table(job.output("class_means"), rows, ("class", *COLUMNS))
