import json

import numpy as np
import pytest
import rasterio
from kouga_reference import samples

from support import read_rows, run_study


@pytest.fixture(scope="module")
def kouga(shared_data, tmp_path_factory):
    return run_study(shared_data / "kouga/study.yaml", workdir=tmp_path_factory.mktemp("kouga"))


def test_kouga_has_gravel_on_its_bars_and_water_in_its_channel(shared_data, kouga):
    with rasterio.open(kouga / "kouga/fractions/2015-09-23_oli.tif") as raster:
        labels, x, y, radius = samples(shared_data / "kouga", raster.crs.to_string())
        fractions = np.array(list(raster.sample(zip(x, y, strict=True))))[:, :3]
    # Points seen in the orthophotos, of a higher stage; the small bars are narrower than a pixel.
    assert np.nanmean(fractions[(labels == "gravel") & (radius >= 15), 0]) > 0.8
    assert np.nanmean(fractions[labels == "water", 2]) > 0.5
    assert np.nanmean(fractions[labels == "vegetation", 1]) > 0.8


def test_a_fraction_map_keeps_its_promised_form(kouga):
    with rasterio.open(kouga / "kouga/fractions/2015-09-23_oli.tif") as raster:
        assert raster.descriptions == ("gravel", "vegetation", "water", "rmse")
        assert (raster.dtypes[0], raster.res, np.isnan(raster.nodata)) == (
            "float32",
            (30, 30),
            True,
        )
        assert all(edge % 60 == 0 for edge in raster.bounds)
        assert raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        values = raster.read()
    assert 0 <= np.nanmin(values) <= np.nanmax(values) <= 1
    (row,) = read_rows(kouga / "kouga/series.csv")
    assert float(row["gravel_ha"]) == pytest.approx(np.nansum(values[0]) * 0.09, rel=1e-4)
    assert (kouga / "report.html").exists()


def test_deleted_products_come_back_but_not_working_files(shared_data, kouga):
    lost = [kouga / "kouga/figures/series.png", kouga / "kouga/figures/scenes/2015-09-23_oli.png"]
    before, working = (
        [path.read_bytes() for path in lost],
        kouga / "kouga/scenes/2015-09-23_oli.tif",
    )
    for path in (*lost, working):
        path.unlink()
    run_study(shared_data / "kouga/study.yaml", workdir=kouga.parent)
    assert [path.read_bytes() for path in lost] == before
    assert not working.exists()


def test_the_embanked_tiber_keeps_its_water_and_raises_no_event(shared_data, tmp_path):
    targets = "results/tiber/series.csv", "results/tiber/events.csv"
    results = run_study(shared_data / "tiber/study.yaml", *targets, workdir=tmp_path) / "tiber"
    scenes = read_rows(results / "scenes.csv")
    assert len(scenes) == 39
    assert {row["date"] for row in scenes if row["status"] != "used"} <= {
        "2019-11-07",
        "2021-01-30",
    }
    water = np.array([float(row["water_ha"]) for row in read_rows(results / "series.csv")])
    assert 40 < water.mean() < 52
    assert water.std() / water.mean() < 0.03
    assert not read_rows(results / "events.csv")
    # A muddy reference date must not pass for a reason to leave the others unstandardised.
    records = (json.loads(path.read_text()) for path in results.glob("standardised/*.json"))
    assert sum(record["standardisation"]["status"] == "applied" for record in records) >= 35
