"""What a plan would cost from scratch, and whether that is within the limits."""

from dataclasses import dataclass

from groundhum.config.parsing import problem, refusal
from groundhum.planning.plan import Plan
from groundhum.planning.registry import planned_jobs
from groundhum.planning.workload import Workload

SECONDS_TO_START = 1.0
LOG_AND_BENCHMARK = 2


@dataclass(frozen=True)
class Estimate:
    jobs: int
    files: int
    results_gb: float
    intermediates_gb: float
    core_hours: float

    def __str__(self) -> str:
        return (
            f"From scratch: {self.jobs:,} jobs, about {self.files:,} files, "
            f"{self.results_gb:,.2f} GB of disk for results and {self.intermediates_gb:,.2f} GB "
            f"for intermediates, and {self.core_hours:,.2f} core-hours."
        )


def estimate(plan: Plan) -> Estimate:
    jobs = planned_jobs(plan)
    return Estimate(
        len(jobs),
        sum(job.outputs + LOG_AND_BENCHMARK for job in jobs),
        sum(job.disk_bytes for job in jobs if not job.intermediate) / 1e9,
        sum(job.disk_bytes for job in jobs if job.intermediate) / 1e9,
        sum(job.seconds + SECONDS_TO_START for job in jobs) / 3600,
    )


def check_limits(plan: Plan, total: Estimate) -> None:
    """Refuse, with advice, a plan past one of the config's limits."""
    limits, work, problems = plan.config.limits, Workload(plan), []
    fewer = "set correlation.masters or correlation.max_distance"
    kept = sum(map(work.rows, plan.tiles)) * work.times
    if plan.config.correlation.keep != "total" and kept > limits.kept_correlations:
        cause = f"the plan keeps {kept:,.0f}. Set correlation.keep to total, {fewer}, or raise it"
        problems.append(problem("limits.kept_correlations", limits.kept_correlations, cause))
    if (disk := total.results_gb + total.intermediates_gb) > limits.disk_gb:
        cause = (
            f"the plan needs up to {disk:,.1f} GB. Lower preprocess.sampling_rate or "
            f"correlation.max_lag, set correlation.keep to total, {fewer}, or raise it"
        )
        problems.append(problem("limits.disk_gb", limits.disk_gb, cause))
    if total.jobs > limits.jobs:
        cause = (
            f"the plan has {total.jobs:,}. Raise jobs.days_per_block or jobs.stations_per_group, "
            f"{fewer}, or raise it"
        )
        problems.append(problem("limits.jobs", limits.jobs, cause))
    if problems:
        raise refusal(problems)
