"""The columns of the validation tables, which may have no rows."""


def _with_intervals(*names: str) -> tuple[str, ...]:
    return tuple(f"{name}{end}" for name in names for end in ("", "_low", "_high"))


BASELINES = ("spectral_angle", "thresholds")
KEYS = ("variant", "reference", "sensor", "date")
COLUMNS = {
    "matches": (
        *KEYS,
        *("kind", "reference_date", "gap_days", "status", "reason", "method", "resolution_m"),
        *("labelled_pixels", "excluded_pixels", "hidden_pixels", "scored_pixels", "mixed_pixels"),
        *("endmember_source", "endmember_date", "endmember_count", "features", "missing_bands"),
    ),
    "references": (
        *("reference", "reference_date", "kind", "cell_m"),
        *("classifier", "trees", "sample_pixels", "shade_samples"),
        *("resolution_m", "class", "area_ha", "share"),
    ),
    "pixel_scores": (
        *(*KEYS, "method", "subset", "class", "n"),
        *(*_with_intervals("mae", "bias"), "sd", *_with_intervals("rmse"), "interval_coverage"),
    ),
    "area_scores": (
        *(*KEYS, "method", "class", "n", "reference_ha", "mapped_ha"),
        *_with_intervals("reference_share", "mapped_share", "share_error", "relative_error"),
    ),
    "error_distributions": (*KEYS, "method", "subset", "class", "error", "share", "absolute_share"),
    "pixel_errors": (
        *(*KEYS, "method", "x", "y", "mixed", "class"),
        *("reference_fraction", "fraction", "error", "sd", "residual_rmse", "angle_rad"),
    ),
}
