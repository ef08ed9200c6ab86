"""A bar's grain size, from the map's cells."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravelbar.grain_size.mapping import DOUBTFUL

BAR_COLUMNS = (
    "d50_mm",
    "d50_lower_quartile_mm",
    "d50_upper_quartile_mm",
    "gravel_cells",
    "sand_share",
    "flagged_share",
    "mapped_share",
)


def summarise_bar(sand: NDArray, d50: NDArray, flags: NDArray, cells: float) -> dict[str, Any]:
    """From the cells inside a bar whose whole area is that of `cells` cells."""
    sized, bare = np.isfinite(d50), np.isfinite(sand)
    sizes = np.percentile(d50[sized], (50, 25, 75)) if sized.any() else np.full(3, np.nan)
    values = (
        *sizes,
        np.count_nonzero(sized),
        sand[bare].mean() if bare.any() else np.nan,
        (flags[sized] & DOUBTFUL > 0).mean() if sized.any() else np.nan,
        min(np.count_nonzero(bare) / cells, 1.0),
    )
    return dict(zip(BAR_COLUMNS, values, strict=True))
