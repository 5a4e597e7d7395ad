"""Choosing the editions of intermediates. `plan.Editions` says why there are any."""

from pathlib import Path

from groundhum.planning.digests import digest
from groundhum.planning.plan import Plan
from groundhum.planning.registry import in_run, stage_settings
from groundhum.store import layout


def plan_editions(plan: Plan, previous: Plan) -> None:
    """What has run before keeps its edition. What is new gets the current one, or a fresh one."""
    config, before = plan.config, previous.editions
    fingerprints = {
        reader: digest([stage_settings(config, stage) for stage in ["motion", *stages]])
        for product in in_run(config)
        for reader, stages in product.motion_readers(plan).items()
    }
    same = {r: known for r, known in before.of_stage.items() if fingerprints.get(r) == known[0]}
    new_groups = [group for group in plan.groups if group not in before.of_group]
    kept = Path(plan.path(layout.INTERMEDIATES)).exists()
    dropped = previous.config.jobs.drop_intermediates or not kept
    editions = plan.editions = before.model_copy(deep=True)
    if before.of_group and dropped and (len(same) < len(fingerprints) or new_groups):
        editions.current += 1
    editions.of_stage = {r: (now, editions.current) for r, now in fingerprints.items()} | same
    editions.of_group |= dict.fromkeys(new_groups, editions.current)
