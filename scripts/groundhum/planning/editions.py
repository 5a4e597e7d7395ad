"""Choosing the editions of intermediates. `plan.Editions` says why there are any."""

from pathlib import Path

from groundhum.planning.digests import digest
from groundhum.planning.plan import Editions, Plan
from groundhum.planning.registry import in_run, stage_settings
from groundhum.store import layout


def plan_editions(plan: Plan, previous: Plan) -> None:
    """What has run before keeps its edition. What is new gets the current one, or a fresh one."""
    config, before = plan.config, previous.editions
    stages = {
        reader: digest([stage_settings(config, stage) for stage in ["motion", *own]])
        for product in in_run(config)
        for reader, own in product.motion_readers(plan).items()
    }
    sites = {site.code: site.digest for site in plan.inventory.sites}
    groups = {
        group: digest(
            [
                [sites[code] for code in codes],
                vars(plan.selection.at(codes)),
                plan.overrides_for(group),
            ]
        )
        for group, codes in plan.groups.items()
    }
    same_stages, same_groups = (
        _unchanged(before.of_stage, stages),
        _unchanged(before.of_group, groups),
    )
    anything_new = len(same_stages) < len(stages) or len(same_groups) < len(groups)
    on_disk = any(Path(plan.path(layout.INTERMEDIATES)).glob("motion/*/*/*.h5"))
    dropped = before.dropped or previous.config.jobs.drop_intermediates or not on_disk
    dropped &= bool(before.of_group)
    current = before.current + (dropped and anything_new)
    plan.editions = Editions(
        current=current,
        dropped=dropped and not anything_new,
        of_group={name: (now, current) for name, now in groups.items()} | same_groups,
        of_stage={name: (now, current) for name, now in stages.items()} | same_stages,
    )


def _unchanged(
    known: dict[str, tuple[str, int]], now: dict[str, str]
) -> dict[str, tuple[str, int]]:
    return {name: entry for name, entry in known.items() if now.get(name) == entry[0]}
