"""What the Snakefile calls: plan in the main process, load the plan in a cluster job."""

import gc
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from groundhum.config.parsing import read_config_file, refusal
from groundhum.errors import GroundhumError
from groundhum.planning.generations import absorb_changes
from groundhum.planning.plan import Plan
from groundhum.store import layout

DEFAULT_CONFIG = Path("config/config.yaml")


def start(workflow: Any, config: Mapping[str, Any]) -> Plan:
    """The plan for Snakemake's `workflow` and `config`. A fault ends the run with its message."""
    # The collector need not walk Snakemake's many modules again and again.
    gc.freeze()
    try:
        values, files = _config_values(config, workflow.overwrite_configfiles, workflow.basedir)
        if not workflow.is_main_process:
            return Plan.load(values.get("results") or "results")
        return _plan(values, files)
    except GroundhumError as error:
        sys.exit(f"groundhum: {error}")


def begin(plan: Plan) -> None:
    """A real run starts. Only now is it known that this is no dry run, which needs no waveforms."""
    if plan.absent_data:
        sys.exit(f"groundhum: {refusal(plan.absent_data)}")
    plan.save()


def final_target(plan: Plan, checkpoints: Any, dry_run: bool) -> str:
    """The report, asked for only once it is known what the archive's changes touch."""
    if plan.archive.awaits_changes:
        checkpoints.notice_changes.get(
            edition=plan.archive.edition, generation=len(plan.archive.shards) - 1
        )
        absorb_changes(plan)
        if not dry_run:
            plan.save()
    return plan.path(layout.REPORT)


def _config_values(
    config: Mapping[str, Any], given_files: Sequence[Path], workflow_folder: str
) -> tuple[dict[str, Any], list[str]]:
    """The default file is read only when no other is given, so none of it reaches another run."""
    data = config.get("data")
    if given_files or (isinstance(data, Mapping) and {"waveforms", "correlations"} & data.keys()):
        return dict(config), [str(path) for path in given_files]
    path = DEFAULT_CONFIG if DEFAULT_CONFIG.exists() else Path(workflow_folder) / DEFAULT_CONFIG
    return _merged(read_config_file(path), config), [str(path)]


def _merged(base: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in over.items():
        both = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = _merged(base[key], value) if both else value
    return merged


def _plan(values: Mapping[str, Any], files: Sequence[str]) -> Plan:
    # Imported here, as a cluster job needs none of it.
    from groundhum.planning.estimate import check_limits, estimate
    from groundhum.planning.planner import make_plan

    plan = make_plan(values, files, allow_no_files=True)
    total = estimate(plan)
    lines = [
        f"warning: {text}"
        for station, text in plan.inventory.warnings + plan.warnings
        if not station
    ]
    lines.append(str(total))
    if plan.archive.awaits_changes:
        lines.append(
            "The archive has changed. The jobs that this affects follow once it is indexed."
        )
    print("".join(f"groundhum: {line}\n" for line in lines), end="", file=sys.stderr)
    check_limits(plan, total)
    return plan
