import os
import random
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from gravelbar.grid import Grid
from gravelbar.io.geotiffs import write_raster
from support import contents, gravelbar, read_rows, write_rows

TARGET = "results/simulated_river/series.csv"


def two_dates(inputs, folder):
    shutil.copytree(inputs, folder)
    write_rows(folder / "scenes.csv", read_rows(folder / "scenes.csv")[:2])
    return folder / "study.yaml"


@pytest.fixture(scope="module")
def undisturbed(small_inputs, tmp_path_factory):
    """The results of a run on one core, in another folder."""
    study = two_dates(small_inputs, tmp_path_factory.mktemp("calm") / "study")
    gravelbar("run", study, "--cores", 1, TARGET)
    return contents(study.parent / "results")


def start(study):
    command = [sys.executable, "-m", "gravelbar", "run", study, "--cores", "2", TARGET]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return subprocess.Popen(command, start_new_session=True, **quiet)


def wait_for_jobs(process, folder, count):
    """Until `count` jobs have been started, which each leave a log."""
    deadline = time.monotonic() + 300
    while len(list(folder.glob("logs/**/*.log"))) < count:
        assert process.poll() is None
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_ten_kills_later_the_same_command_gives_the_same_bytes(small_inputs, undisturbed, tmp_path):
    study, rng = two_dates(small_inputs, tmp_path / "study"), random.Random(0)
    for kill, jobs in enumerate(sorted(rng.sample(range(1, 17), 10))):
        process = start(study)
        wait_for_jobs(
            process, study.parent, max(jobs, len(list(study.parent.glob("logs/**/*.log"))) + 1)
        )
        time.sleep(rng.uniform(0, 0.4))
        # Every third kill spares the running jobs, as killing one process id does.
        (os.killpg if kill % 3 else os.kill)(process.pid, signal.SIGKILL)
        process.wait()
    gravelbar("run", study, "--cores", 2, TARGET)
    assert contents(study.parent / "results") == undisturbed


def test_a_second_run_is_refused_while_the_first_is_alive(small_study):
    process = start(small_study)
    try:
        wait_for_jobs(process, small_study.parent, 1)
        os.killpg(process.pid, signal.SIGSTOP)
        assert "Another run is at work" in gravelbar("run", small_study, succeeds=False)
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.fixture
def small_disk(tmp_path):
    """A folder, and a function that sets the size of its disk."""
    (disk := tmp_path / "disk").mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "tmpfs", disk], capture_output=True).returncode:
        pytest.skip("mounting a small disk needs root")
    yield (
        disk,
        lambda size: subprocess.run(["mount", "-o", f"remount,size={size}", disk], check=True),
    )
    subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_full_disk_is_named_and_the_rerun_gives_the_same_bytes(
    small_inputs, undisturbed, small_disk
):
    disk, resize = small_disk
    arguments = "run", two_dates(small_inputs, disk.parent / "study"), "--workdir", disk, TARGET
    resize("700k")
    assert "full" in gravelbar(*arguments, succeeds=False)
    resize("100m")
    gravelbar(*arguments)
    assert contents(disk / "results") == undisturbed


@pytest.mark.parametrize("overviews", [None, "average"])
def test_a_raster_is_never_cut_short_in_silence(small_disk, overviews):
    disk, resize = small_disk
    values = np.random.default_rng(0).random((1, 100, 100), np.float32)
    resize("20k")
    with pytest.raises(OSError, match="No space left"):
        write_raster(
            disk / "a.tif",
            Grid("EPSG:32633", 0, 0, 10, 100, 100),
            values,
            ["a"],
            overviews=overviews,
        )


def test_results_of_a_newer_format_are_left_alone(small_study):
    (small_study.parent / "results").mkdir()
    (small_study.parent / "results/format.json").write_text('{"format": 99, "gravelbar": "9.0"}')
    assert "Install gravelbar 9.0" in gravelbar("run", small_study, succeeds=False)
