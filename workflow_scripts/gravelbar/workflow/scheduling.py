"""A repair to Snakemake 9's scheduler, whose idle work grows with the square of the jobs.

Each time it wakes it sets a timer to wake again, so every finished job adds one more wake-up a
second, for good. One pending timer does the same duty.
"""

import threading
from typing import Any

from snakemake.scheduling.job_scheduler import JobScheduler


def repair_scheduler() -> None:
    JobScheduler._schedule_reevalutation = _wake_later


def _wake_later(scheduler: Any, delay: float) -> None:
    def wake() -> None:
        scheduler.wake_is_pending = False
        scheduler._open_jobs.release()

    if not getattr(scheduler, "wake_is_pending", False):
        scheduler.wake_is_pending = True
        timer = threading.Timer(delay, wake)
        timer.daemon = True
        timer.start()
