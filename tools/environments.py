"""Each conda environment's packages. Their versions come from envs/pins.txt."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYTHON = "3.11.7"

_RASTER = (
    "affine",
    "defusedxml",
    "llvmlite",
    "numba",
    "numpy",
    "openpyxl",
    "rasterio",
    "requests",
    "scipy",
    "urllib3",
)
_ANALYSIS = (
    *_RASTER,
    "pandas",
    "pillow",
    "pydantic",
    "pyogrio",
    "pyproj",
    "pystac",
    "pystac-client",
    "pyyaml",
    "scikit-image",
    "scikit-learn",
    "shapely",
)
ENVIRONMENTS = {
    "raster": _RASTER,
    "analysis": _ANALYSIS,
    "figures": (*_ANALYSIS, "cycler", "jinja2", "markupsafe", "matplotlib", "plotly"),
    "s2cloudless": (*_RASTER, "s2cloudless"),
    "pysptools": (*_RASTER, "cvxopt", "matplotlib", "pysptools", "scikit-learn"),
}
CONDA_NAMES = {"matplotlib": "matplotlib-base"}
FROM_PIP = {"pysptools", "s2cloudless"}


def requirements(environment: str) -> dict[str, str]:
    lines = (ROOT / "envs" / "pins.txt").read_text().lower().splitlines()
    pins = dict(line.split("==") for line in lines if "==" in line)
    return {name: pins[name] for name in sorted(ENVIRONMENTS[environment])}


def conda_file(environment: str) -> str:
    versions = requirements(environment)
    lines = [
        "# Made from pins.txt by `make generated`.",
        "channels:\n  - conda-forge\n  - nodefaults\ndependencies:",
        f"  - python =={PYTHON}",
        *(f"  - {CONDA_NAMES.get(n, n)} =={v}" for n, v in versions.items() if n not in FROM_PIP),
    ]
    if from_pip := [f"      - {n}=={v}" for n, v in versions.items() if n in FROM_PIP]:
        lines += ["  - pip", "  - pip:", *from_pip]
    return "\n".join(lines) + "\n"


def rule_environments() -> dict[str, tuple[str, list[str]]]:
    """Each rule's script, and the environments that it names, the usual one first."""
    rules = {}
    for path in sorted(ROOT.glob("rules/*.smk")):
        for name, body in re.findall(
            r"^(?:rule|checkpoint) (\w+):\n((?:[ ].*\n)+)", path.read_text(), re.M
        ):
            if script := re.search(r'step\(\s*"(\w+)"', body):
                rules[name] = script[1], re.findall(r"envs/(\w+)\.yaml", body)
    return rules
