VERSION = "0.1.0"
# Of everything under results/. Raise it only together with a migration.
RESULTS_FORMAT = 1
