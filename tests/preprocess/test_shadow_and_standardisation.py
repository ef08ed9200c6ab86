import numpy as np

from drawn_scenes import BANDS, SHAPE, drawn, river_fractions
from gravelbar.preprocess.standardisation import standardise


def test_shadow_that_no_dem_flagged_is_not_lifted_into_land():
    reference, corridor, _ = drawn(river_fractions(4, 4))
    light = np.full((*SHAPE, len(BANDS)), 0.85)
    light[:, 50:] = 0.35, 0.3, 0.22, 0.13, 0.08, 0.06
    scene, _, _ = drawn(river_fractions(4, 4), light=light, seed=1)
    fitted, quality = standardise(scene, reference, corridor.inside, "pif")
    assert quality["status"] == "applied"
    assert abs(quality["bands"]["nir"]["gain"] * 0.85 - 1) < 0.02
    assert fitted.band("nir")[abs(scene.pixels.cols - 100) < 40].max() < 0.07
