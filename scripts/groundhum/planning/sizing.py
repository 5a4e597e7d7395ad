"""Threads, memory and run time of each job, from the size of its work.

The margins allow for a slower machine and a busy file system. Each retry asks for twice as much.
"""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from groundhum.planning.plan import Plan
from groundhum.planning.registry import planned_jobs
from groundhum.planning.workload import PlannedJob

# Python and its imports, and on a cluster the Snakemake processes that wait for the script.
BASE_MB = 600
MEMORY_MARGIN = 1.3
BASE_MINUTES = 10
TIME_MARGIN = 5


class Sizing:
    """The methods are Snakemake's resource functions."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    def threads(self, wildcards: Any, rulename: str) -> int:
        return self._job(rulename, wildcards).threads

    def memory(self, wildcards: Any, attempt: int, threads: int, rulename: str) -> int:
        """In MB."""
        working = MEMORY_MARGIN * threads * self._job(rulename, wildcards).memory_bytes / 1e6
        return int(math.ceil((BASE_MB + working) / 100) * 100 * 2 ** (attempt - 1))

    def runtime(self, wildcards: Any, attempt: int, threads: int, rulename: str) -> int:
        """In minutes."""
        minutes = TIME_MARGIN * self._job(rulename, wildcards).seconds / 60 / math.sqrt(threads)
        return int(math.ceil(BASE_MINUTES + minutes) * 2 ** (attempt - 1))

    @cached_property
    def _jobs(self) -> dict[tuple[str, ...], PlannedJob]:
        return {_key(job.rule, job.wildcards): job for job in planned_jobs(self._plan)}

    def _job(self, rule: str, wildcards: Mapping[str, str]) -> PlannedJob:
        """A file asked for by name may belong to a product that is not in the plan."""
        return self._jobs.get(_key(rule, wildcards)) or PlannedJob(rule, {})


def _key(rule: str, wildcards: Mapping[str, str]) -> tuple[str, ...]:
    return rule, *(value for name, value in sorted(wildcards.items()) if name != "edition")
