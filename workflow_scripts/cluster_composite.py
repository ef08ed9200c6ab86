"""k-means clusters of one year's features, as a guide for drawing samples."""

import numpy as np
from numpy.typing import NDArray
from sklearn.cluster import KMeans
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from gravelbar.io.corridor_files import read_corridor
from gravelbar.io.layer_files import layer_writer, parts_of, read_layers
from gravelbar.pixels import PixelSet
from gravelbar.workflow.job import Job

FITTED_PIXELS = 50_000


def main(job: Job) -> None:
    def rows_of(part: PixelSet) -> tuple[NDArray, NDArray]:
        rows = np.column_stack(list(read_layers(job.input("features"), part).values()))
        return rows, np.isfinite(rows).all(1)

    pixels = read_corridor(job.input("zones")).mapped
    step = -(-len(pixels) // FITTED_PIXELS)
    rows, whole = rows_of(pixels.subset(np.arange(len(pixels)) % step == 0))
    count = min(job.settings["clusters"], whole.sum())
    model = make_pipeline(StandardScaler(), KMeans(count, random_state=job.settings["seed"]))
    model.fit(rows[whole])
    with layer_writer(job.output("clusters"), pixels, ["cluster"], "whole") as write:
        for _, part in parts_of(pixels):
            rows, whole = rows_of(part)
            clusters = model.predict(np.nan_to_num(rows)) + 1
            write(part, {"cluster": np.where(whole, clusters, np.nan)})
