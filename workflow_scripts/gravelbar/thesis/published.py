"""What the thesis (Stančič 2022) published, from its own data. None of it is ours."""

SOURCE = "Stančič 2022"

# Pixel MAE by sensor, year and choice of endmembers.
MAE = {
    ("etm", "2015"): {"manual": 0.108, "automatic": 0.125},
    ("msi", "2015"): {"manual": 0.090, "automatic": 0.106},
    ("oli", "2020"): {"manual": 0.084, "automatic": 0.097},
    ("msi", "2020"): {"manual": 0.094, "automatic": 0.126},
}
MAE_BY_CHOICE = {
    "indices": {"none": 0.144, "all": 0.102, "five": 0.100},
    "resolution": {"10 m, four bands": 0.189, "20 m": 0.165, "10 m, super-resolved": 0.200},
}
R_BY_TREATMENT = {"raw": -0.643, "five_day_mean": -0.601, "smoothed": -0.729}
SHIFT_M = {"all": (-2.88, -0.02), "Sentinel-2A": (-0.86, -0.46), "Sentinel-2B": (-4.56, 0.91)}
CHECKED, CONFIRMED = 62, 46
R_OF_CHANGE = {"everywhere": "0.47–0.61", "changed": "0.66–0.86"}

_CLASS_MAE = "mean MAE 0.088 for gravel, 0.125 for vegetation and 0.099 for water."
# What is quoted under each item.
QUOTES = {
    "Figure 10": "the four classifiers' shares agree within 1.5%.",
    "Figure 11": "shares at 0.25 m and 0.5 m agree within 0.32%.",
    "Figure 14": "mean shift east and north of 1,103 Level-1C scenes −2.88, −0.02 m; "
    "Sentinel-2A −0.86, −0.46 m; Sentinel-2B −4.56, 0.91 m.",
    "Figure 17": _CLASS_MAE,
    "Figure 18": "three to five endmembers are best; more only cluster.",
    "Figure 32": "27 sections on the thesis's first river.",
    "Figure 34": "34 sections on the thesis's second river.",
    "Figure 36": "20 sections on the thesis's third river.",
    "Figure 38": "area error about 5% at most for gravel, and up to about 11% for vegetation.",
    "Figure 39": "r 0.47–0.61 everywhere, and 0.66–0.86 in changed areas.",
    "Figure 40": "46 of 62 detections confirmed.",
    "Figure 41": "r −0.643 on 58 dates.",
    "Figure 42": "the thesis's first site covers 15 ha.",
    "Figure 43": "4 ± 1 ha of gravel at the thesis's first site; "
    "removal between 2019-10-31 and 2019-12-05.",
    "Figure 45": "the thesis's second site covers 15 ha.",
    "Figure 46": "2.7 ha of gravel at the thesis's second site; "
    "removal between 2020-07-02 and 2020-07-27.",
    "Table 2": "3 h for a 110 km² orthophoto at 0.5 m.",
    "Table 5": "FCLS took 11 min for 838,000 pixels, and 2 min 35 s for 210,000.",
    "Table 9": _CLASS_MAE,
    "Table 15": "MAE of unmixing against the angle mapper in three cases: 0.094 against 0.181, "
    "0.126 against 0.195, and 0.097 against 0.218.",
    "Table 17": "11.6, 19.8 and 35.9 m³/s on the three change dates; 7.1–460 m³/s in 2017–2020.",
}


def quote(label: str) -> str:
    return f"Published ({SOURCE}): {QUOTES[label]}" if label in QUOTES else ""
