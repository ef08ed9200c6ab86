"""The barest river through the whole workflow: one date, and no gauge, sites or DEM."""

import yaml
from chromium import Browser, find_chromium

from support import gravelbar, read_rows, run_study, write_rows

NAME = "Soča & co"


def test_one_date_gives_a_report_an_atlas_styles_and_snakemakes_own_report(small_study, tmp_path):
    table = small_study.with_name("scenes.csv")
    write_rows(table, read_rows(table)[:1])
    river = {"corridor": "corridor.gpkg", "scenes": "scenes.csv", "simulated": True}
    river["atlas"] = {"dates": ["1999-01-01"]}
    small_study.write_text(yaml.safe_dump({"rivers": {NAME: river}}))
    results = run_study(small_study)
    assert "`atlas.dates` asks for 1999-01-01" in (results / "summary.txt").read_text()
    assert (results / NAME / "sections/atlas.pdf").read_bytes().startswith(b"%PDF")
    (fractions,) = results.glob("*/fractions/*.tif")
    assert "singlebandpseudocolor" in fractions.with_suffix(".qml").read_text()

    gravelbar("run", small_study, "--report", tmp_path / "snakemake.html")
    report = (tmp_path / "snakemake.html").read_text()
    assert "The sections, numbered downstream. (Simulated data.)" in report
    assert "sections-atlas.pdf" in report

    if find_chromium():
        with Browser(tmp_path / "profile") as page:
            page.open(results / "report.html")
            page.of(".explorer", "scrollIntoView()")
            page.until_text(".tag.after", "Sentinel-2 MSI")
            assert page.value("document.querySelectorAll('.cards figure').length") == 1
            assert not page.errors
