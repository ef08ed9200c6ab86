"""Answers that Snakemake 9 works out anew for every job, kept instead.

None changes a decision. Together they nearly halve the time to plan a thousand dates.
"""

import atexit
import gc
from functools import cache, lru_cache

import snakemake.common
import snakemake.rules
from snakemake.output_index import OutputIndex
from snakemake.persistence.file import FilePersistence

# The plan is millions of lasting objects, which each sweep for garbage would visit in vain.
_OBJECTS_BETWEEN_SWEEPS = 200_000


def keep_answers() -> None:
    if hasattr(OutputIndex.match_producers, "cache_info"):
        return
    gc.set_threshold(_OBJECTS_BETWEEN_SWEEPS, 50, 100)
    atexit.register(gc.freeze)
    parameters = lru_cache(4096)(snakemake.common.get_function_params)
    snakemake.common.get_function_params = snakemake.rules.get_function_params = parameters
    OutputIndex.match_producers = cache(OutputIndex.match_producers)
    # It keeps only 128 records, and still forgets them all whenever a job starts or ends.
    FilePersistence._read_record_cached = cache(FilePersistence._read_record_cached.__wrapped__)
