"""Run one rule's script on the job that arrives as JSON on standard input.

Started by path, so that it works in a conda environment where gravelbar is not installed.
"""

import importlib.util
import json
import os
import sys
from pathlib import Path
from types import ModuleType

ENVIRONMENT = {
    # Threaded BLAS sums in another order, and results must not depend on the cores.
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "GDAL_CACHEMAX": "128",
    "MPLBACKEND": "agg",
}


def load(name: str, path: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec and spec.loader
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def main() -> int:
    os.environ.update(ENVIRONMENT)
    load("gravelbar", Path(__file__).resolve().parents[1] / "__init__.py")
    from gravelbar import provenance
    from gravelbar.errors import GravelbarError
    from gravelbar.workflow.job import Job
    from gravelbar.workflow.location import SCRIPTS

    job = Job(**json.load(sys.stdin))
    sources = tuple(path for paths in job.input_files.values() for path in paths)
    provenance.CURRENT.set(provenance.Provenance(job.script, sources, job.settings, job.simulated))
    try:
        job.prepare()
        load(job.script, SCRIPTS / f"{job.script}.py").main(job)
        job.publish()
    except GravelbarError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    finally:
        job.clean_up()
    return 0


if __name__ == "__main__":
    sys.exit(main())
