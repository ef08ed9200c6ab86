"""The weight of each cue. A region whose sum is above zero is a grain.

Written by `benchmarks/photosieving.py --write`, from six photos labelled for
ImageGrains by its authors and two simulated beds.
"""

COLOUR = {
    "misfit": -0.5497,
    "raggedness": 0.4529,
    "elongation": 0.1188,
    "size": 0.4966,
    "rim_edge": 0.4094,
    "rim_evenness": 0.9726,
    "inner_edge": 0.0049,
    "persistence": -0.0129,
    "weakest_rim": 0.3836,
    "rim_shadow": 0.5740,
    "step": 0.4440,
    "weak_step": 0.4351,
    "brighter": 0.0880,
    "hue_step": 0.3276,
    "smoother": 0.6903,
    "inner_spread": 0.4010,
    "odd_hue": -0.1127,
    "odd_light": 0.0951,
    "wide_hue_step": 0.3125,
    "outer_edge": 0.0785,
    "calm": -0.2237,
    "constant": -6.1330,
}

GREY = {
    "misfit": -0.9117,
    "raggedness": 0.6541,
    "elongation": -0.0598,
    "size": -0.3526,
    "rim_edge": 2.1194,
    "rim_evenness": 4.9980,
    "inner_edge": -1.3274,
    "persistence": 0.4261,
    "weakest_rim": 0.2289,
    "rim_shadow": 1.2232,
    "step": 0.7400,
    "weak_step": 0.8587,
    "brighter": -0.3805,
    "hue_step": 0.0000,
    "smoother": 2.0715,
    "inner_spread": 1.0780,
    "odd_hue": 0.0000,
    "odd_light": 0.1053,
    "wide_hue_step": 0.0000,
    "outer_edge": -1.0768,
    "calm": -0.2408,
    "constant": -6.6127,
}
