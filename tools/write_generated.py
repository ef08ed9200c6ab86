"""Rewrite the files that follow from others: the conda environments."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

PYTHON = "3.11.7"
_RASTER = ("numpy", "scipy", "numba", "llvmlite", "rasterio", "affine", "charset-normalizer")
_RASTER += ("openpyxl", "defusedxml", "requests")
_ANALYSIS = (*_RASTER, "pandas", "pillow", "pydantic", "pyogrio", "pyproj", "pystac-client")
_ANALYSIS += ("scikit-image", "scikit-learn", "shapely")
ENVIRONMENTS = {
    "raster": _RASTER,
    "analysis": _ANALYSIS,
    "figures": (*_ANALYSIS, "jinja2", "matplotlib", "plotly"),
}
CONDA_NAMES = {"matplotlib": "matplotlib-base"}


def pins() -> dict[str, str]:
    lines = (ROOT / "envs" / "pins.txt").read_text().lower().splitlines()
    return dict(line.split("==") for line in lines if "==" in line)


def environment(packages: tuple[str, ...]) -> str:
    versions = pins()
    lines = [
        "# Made from pins.txt by `make generated`.",
        "channels:\n  - conda-forge\n  - nodefaults\ndependencies:",
        f"  - python =={PYTHON}",
        *(f"  - {CONDA_NAMES.get(name, name)} =={versions[name]}" for name in sorted(packages)),
    ]
    return "\n".join(lines) + "\n"


def generated() -> dict[Path, str]:
    return {ROOT / "envs" / f"{name}.yaml": environment(p) for name, p in ENVIRONMENTS.items()}


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, encoding="utf-8")
