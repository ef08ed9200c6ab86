import subprocess
import sys

from support import ROOT

OUTER = """
module gravelbar:
    snakefile: {snakefile!r}
    config: {{"study": {study!r}}}

use rule * from gravelbar as gravelbar_*

rule count_scenes:
    default_target: True
    input: "results/simulated_river/scenes.csv"
    output: "count.txt"
    shell: "grep -c used {{input}} > {{output}}"
"""


def test_the_workflow_serves_as_a_module(small_study, tmp_path):
    text = OUTER.format(snakefile=str(ROOT / "Snakefile"), study=str(small_study))
    (tmp_path / "Snakefile").write_text(text)
    command = [sys.executable, "-m", "snakemake", "--cores", "2"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-4000:]
    assert (tmp_path / "count.txt").read_text() == "3\n"
