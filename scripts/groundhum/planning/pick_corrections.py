"""Check the user's corrections of picks against the run, and give each to its tile."""

from collections import defaultdict
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from groundhum.archive.channels import site_of
from groundhum.config.parsing import nearest, problem, refusal
from groundhum.correlation.components import seen_from_b
from groundhum.planning.plan import Plan
from groundhum.stations.pick_corrections import Correction, read_corrections

KEY = "dispersion.corrections"


def plan_corrections(plan: Plan, path: Path) -> None:
    """Refuses those that can match no pick. The report lists any others that matched none."""
    sites = [site.code for site in plan.inventory.sites]
    corrections = read_corrections(path)
    faults = [f"line {c.line}: {fault}" for c in corrections if (fault := _fault(c, plan, sites))]
    if faults:
        raise refusal([problem(KEY, str(path), fault) for fault in faults[:10]])
    plan.pick_corrections = [asdict(correction) for correction in corrections]


def corrections_by_tile(plan: Plan) -> dict[str, list[dict[str, Any]]]:
    if plan.config.data.correlations:
        return dict.fromkeys(plan.tiles, plan.pick_corrections)
    group_of = {site: group for group, sites in plan.groups.items() for site in sites}
    by_tile = defaultdict(list)
    for correction in plan.pick_corrections:
        ends = (group_of.get(site_of(correction[end]), "") for end in ("station_a", "station_b"))
        by_tile["-".join(sorted(ends))].append(correction)
    return by_tile


def _fault(correction: Correction, plan: Plan, sites: list[str]) -> str:
    config, dispersion = plan.config, plan.config.dispersion
    for name in correction.station_a, correction.station_b:
        if name not in sites and site_of(name) not in sites:
            return f"there is no station {name!r}.{nearest(name, sites)}"
    frequency = correction.frequency_hz
    if frequency and not np.isclose(dispersion.frequencies, frequency, rtol=1e-3).any():
        return f"{frequency:g} Hz is not among dispersion.frequencies, {dispersion.frequencies}"
    if correction.kind not in ("", *dispersion.kinds):
        return f"{correction.kind} is not among dispersion.kinds"
    if config.data.correlations:
        return ""
    components = config.correlation.components
    if correction.component not in ("", *components, *(seen_from_b(c)[0] for c in components)):
        return f"{correction.component} is not among correlation.components"
    if correction.side and (correction.side == "folded") != dispersion.fold:
        return f"there is no side {correction.side}, as dispersion.fold is {dispersion.fold}"
    return ""
