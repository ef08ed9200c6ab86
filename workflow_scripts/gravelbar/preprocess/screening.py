"""Whether a scene shows enough of the corridor to be used."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravelbar.indices import compute_index
from gravelbar.scene import OBSCURED, Flag, Scene

_CAUSES = {"cloud": Flag.CLOUD, "shadow": Flag.CLOUD_SHADOW, "haze": Flag.HAZE, "snow": Flag.SNOW}


def assess(
    scene: Scene, inside: NDArray, max_share: float, min_observed_share: float, **_masking: Any
) -> dict[str, Any]:
    """A scene's quality over the corridor. `reason` is empty if it can be used.

    It takes the whole `clouds` group of settings.
    """
    corridor = scene.without_bands().subset(inside)
    covered = ~corridor.flagged(Flag.NODATA | Flag.GAP)
    observed_share = float(corridor.observed.mean())
    cloud_share = float(corridor.flagged(OBSCURED)[covered].mean()) if covered.any() else 0.0
    reason = ""
    if not covered.any():
        reason = "It has no data over the corridor."
    elif cloud_share > max_share:
        causes = [name for name, flag in _CAUSES.items() if corridor.flagged(flag).mean() > 0.01]
        hidden_by = " and ".join(causes) or "cloud"
        digits = int(round(100 * cloud_share) == round(100 * max_share))
        reason = (
            f"{cloud_share:.{digits}%} of the corridor is hidden by {hidden_by}; "
            f"`clouds.max_share` allows {max_share:.0%}."
        )
        if causes == ["haze"]:
            reason += " If its picture looks clear, raise `clouds.max_haze`."
    elif observed_share < min_observed_share or not observed_share:
        reason = (
            f"It shows only {observed_share:.1%} of the corridor; "
            f"`clouds.min_observed_share` asks for {min_observed_share:.0%}."
        )
    elif _has_red_and_nir_swapped(scene):
        reason = (
            "Much of its land is far brighter in the red than in the near infrared, as no ground "
            "is. Check the order of its `bands`."
        )
    quality = {
        "reason": reason,
        "observed_share": observed_share,
        "cloud_share": cloud_share,
        "gap_share": float(corridor.flagged(Flag.GAP).mean()),
        "clipped_share": float(corridor.flagged(Flag.CLIPPED).mean()),
    }
    if reason:
        return quality
    clear = scene.observed
    return quality | {
        "greenness": float(np.nanquantile(compute_index("ndvi", scene.by_name())[clear], 0.75)),
        "dark_blue": float(np.quantile(scene.band("blue")[clear], 0.01)),
    }


def _has_red_and_nir_swapped(scene: Scene) -> bool:
    red, nir, swir1 = (scene.band(name)[scene.observed] for name in ("red", "nir", "swir1"))
    # Muddy water is redder too, but dark in the shortwave infrared.
    return bool(((red > 2 * nir) & (swir1 > 0.1)).mean() > 0.1)
