"""Noticing late, changed and removed files, and which jobs they affect.

The main process compares the archive's listing with the last one. What differs becomes a new
generation of the index. Only its headers can tell which stations and days that touches, so the rest
of such a run is planned once a job has read them.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path

from groundhum.archive.listing import Stamp
from groundhum.motion.passband import raw_margin
from groundhum.planning.digests import digest
from groundhum.planning.plan import ArchiveState, Plan
from groundhum.planning.registry import stage_settings
from groundhum.store import layout
from groundhum.store.files import read_json

FILES_PER_SHARD = 10_000
BYTES_PER_SHARD = 100e9


def update_generations(plan: Plan, previous: ArchiveState, listing: Mapping[str, Stamp]) -> None:
    """Add a generation to the plan if the listing differs from what has been indexed."""
    settings = digest([stage_settings(plan.config, "index"), plan.trace_map])
    edition, shards = previous.edition, list(previous.shards)
    if settings != previous.settings:
        # A name that never recurs, lest an old index be taken for that of today's files.
        edition, shards = digest([settings, previous.edition])[:6], []
    plan.archive = ArchiveState(settings=settings, edition=edition, shards=shards)
    known = _indexed_files(plan)
    changed = {path: stamp for path, stamp in listing.items() if known.get(path) != stamp}
    removed = sorted(known.keys() - listing.keys())
    if changed or removed or not shards:
        generation, sizes = len(shards), []
        for shard, files in enumerate(_shards(changed)):
            name = layout.LISTING.format(edition=edition, generation=generation, shard=shard)
            plan.attachments[name] = {"files": files, "removed": [] if shard else removed}
            sizes.append((len(files), sum(size for size, _ in files.values())))
        plan.archive.shards.append(sizes)
    plan.archive.awaits_changes = len(plan.archive.shards) > 1
    if plan.archive.awaits_changes and Path(changes_path(plan)).exists():
        absorb_changes(plan)


def changes_path(plan: Plan) -> str:
    latest = len(plan.archive.shards) - 1
    return plan.path(layout.CHANGES, edition=plan.archive.edition, generation=latest)


def absorb_changes(plan: Plan) -> None:
    """Point each group and block at the last generation that changed its data."""
    preprocess = plan.config.preprocess
    offsets = [abs(offset) for clock in plan.clocks.values() for offset in clock["offsets_s"]]
    margin = raw_margin(preprocess.band, preprocess.sampling_rate, preprocess.max_gap)
    margin += max(offsets, default=0)
    group_of = {site: group for group, sites in plan.groups.items() for site in sites}
    for generation, spans in enumerate(read_json(changes_path(plan))["generations"], 1):
        for site in spans.keys() & group_of.keys():
            for name, block in plan.blocks.items():
                first, last = block.stored_start - margin, block.stored_end + margin
                if any(start < last and end > first for start, end in spans[site]):
                    plan.archive.catalogs[f"{group_of[site]}/{name}"] = generation
    plan.archive.awaits_changes = False


def _indexed_files(plan: Plan) -> dict[str, Stamp]:
    known: dict[str, Stamp] = {}
    for generation, sizes in enumerate(plan.archive.shards):
        for shard in range(len(sizes)):
            names = {"edition": plan.archive.edition, "generation": generation, "shard": shard}
            listing = read_json(plan.path(layout.LISTING, **names))
            known.update({path: (size, time) for path, (size, time) in listing["files"].items()})
            for path in listing["removed"]:
                del known[path]
    return known


def _shards(files: Mapping[str, Stamp]) -> Iterator[dict[str, Stamp]]:
    shard: dict[str, Stamp] = {}
    size = 0
    for path, stamp in files.items():
        if len(shard) >= FILES_PER_SHARD or size >= BYTES_PER_SHARD:
            yield shard
            shard, size = {}, 0
        shard[path] = stamp
        size += stamp[0]
    yield shard
