"""The weight of each cue. A region whose sum is above zero is a grain.

Written by `benchmarks/photosieving.py --write`, from six photos labelled for
ImageGrains by its authors.
"""

COLOUR = {
    "misfit": -0.5000,
    "raggedness": 0.2630,
    "elongation": 0.2185,
    "size": 0.4709,
    "rim_edge": 0.3764,
    "rim_evenness": 1.0983,
    "inner_edge": 0.0377,
    "persistence": -0.0573,
    "weakest_rim": 0.3112,
    "rim_shadow": 0.5494,
    "step": 0.4160,
    "weak_step": 0.3206,
    "brighter": -0.0071,
    "hue_step": 0.3487,
    "smoother": 0.6310,
    "inner_spread": 0.4448,
    "odd_hue": -0.1169,
    "odd_light": 0.0675,
    "wide_hue_step": 0.3372,
    "outer_edge": 0.1137,
    "calm": -0.1589,
    "constant": -5.7350,
}

GREY = {
    "misfit": -0.8300,
    "raggedness": -0.1164,
    "elongation": 0.1569,
    "size": -0.3251,
    "rim_edge": 2.1257,
    "rim_evenness": 5.2657,
    "inner_edge": -0.8938,
    "persistence": 0.3065,
    "weakest_rim": 0.1439,
    "rim_shadow": 1.0091,
    "step": 0.8634,
    "weak_step": 0.5128,
    "brighter": -0.3704,
    "hue_step": 0.0000,
    "smoother": 1.9312,
    "inner_spread": 1.2561,
    "odd_hue": 0.0000,
    "odd_light": 0.0566,
    "wide_hue_step": 0.0000,
    "outer_edge": -0.9672,
    "calm": -0.4761,
    "constant": -6.7313,
}
