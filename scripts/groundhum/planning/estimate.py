"""What a plan would cost from scratch, and whether that is within the limits."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from groundhum.config.parsing import problem, refusal
from groundhum.planning.plan import Plan
from groundhum.planning.sizing import Sizing

SECONDS_TO_START = 1.0
_INTERMEDIATE = ("ground_motion", "whiten_windows")
# Beside its log and its benchmark, a job writes one file, except for these.
_OUTPUTS = dict.fromkeys([*_INTERMEDIATE, "autocorrelate_group", "index_files"], 2)


@dataclass
class Estimate:
    jobs: int = 0
    files: int = 0
    results_gb: float = 0.0
    intermediates_gb: float = 0.0
    core_hours: float = 0.0

    def __str__(self) -> str:
        return (
            f"From scratch: {self.jobs:,} jobs, about {self.files:,} files, "
            f"{self.results_gb:,.2f} GB of disk for results and {self.intermediates_gb:,.2f} GB "
            f"for intermediates, and {self.core_hours:,.2f} core-hours."
        )


def estimate(plan: Plan) -> Estimate:
    total, sizing = Estimate(), Sizing(plan)
    for rule, wildcards in planned_jobs(plan):
        cost = sizing.cost(rule, wildcards)
        total.jobs += 1
        total.files += 2 + _OUTPUTS.get(rule, 1)
        total.core_hours += (SECONDS_TO_START + cost.seconds) / 3600
        if rule in _INTERMEDIATE:
            total.intermediates_gb += cost.disk_bytes / 1e9
        else:
            total.results_gb += cost.disk_bytes / 1e9
    return total


def check_limits(plan: Plan, total: Estimate) -> None:
    """Refuse, with advice, a plan past one of the config's limits."""
    limits, sizing, problems = plan.config.limits, Sizing(plan), []
    fewer = "set correlation.masters or correlation.max_distance"
    days = sum(block.days for block in plan.blocks.values())
    kept = sum(map(sizing.rows, plan.tiles)) * sizing.kept_times(days, blocks=0)
    if kept > limits.kept_correlations:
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


def planned_jobs(plan: Plan) -> Iterator[tuple[str, dict[str, str]]]:
    """The rule and wildcards of each job of a run from scratch."""
    config, products = plan.config, plan.config.products
    once = ["settle_accounts", "publish_results", "write_report"]
    once += ["simulate_archive"] if config.simulation is not None else []
    once += ["merge_index", "survey_archive"] if plan.groups else []
    once += ["average_dvv"] if "dvv" in products else []
    once += ["describe_sources", "bias_on_grid"] if "interference" in products else []
    yield from ((rule, {}) for rule in once)
    for generation, shards in enumerate(plan.archive.shards):
        for shard in range(len(shards)):
            yield "index_files", {"generation": str(generation), "shard": str(shard)}
    paired = {group for tile in plan.tiles.values() if tile.second for group in tile.groups}
    for group in plan.groups:
        yield "evaluate_instruments", {"group": group}
        rules = ["ground_motion"]
        rules += ["compute_psd"] if "psd" in products else []
        rules += ["whiten_windows"] if group in paired else []
        rules += ["autocorrelate_group"] if f"{group}-auto" in plan.tiles else []
        if "stationarity" in products:
            yield "compute_stationarity", {"group": group}
            rules.append("spectral_shapes")
        yield from ((r, {"group": group, "block": b}) for r, b in product(rules, plan.blocks))
    for name, tile in plan.tiles.items():
        rules = ["import_stacks" if name in plan.imports else "stack_tile"]
        rules += ["measure_dvv"] if "dvv" in products else []
        if tile.second:
            yield from (("correlate_tile", {"tile": name, "block": block}) for block in plan.blocks)
            rules += ["measure_dispersion"] if "dispersion" in products else []
            if "interference" in products and config.interference.sources:
                rules.append("bias_at_stations")
        yield from ((rule, {"tile": name}) for rule in rules)
