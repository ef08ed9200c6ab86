# Accuracy against reference data, and the comparison of variants.
