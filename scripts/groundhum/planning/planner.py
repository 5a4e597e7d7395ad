"""Make the plan from the config, the station list and the last run's plan."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from groundhum.archive.channels import site_of
from groundhum.archive.listing import Stamp, expand, list_files
from groundhum.archive.trace_map import read_trace_map
from groundhum.arrays.response import along_line
from groundhum.config import checks
from groundhum.config.defaults import ArrayFacts
from groundhum.config.parsing import parse_config, problem, refusal
from groundhum.correlation.components import at_one_station
from groundhum.errors import GroundhumError
from groundhum.formats.segments import TraceMapping
from groundhum.noise import stationarity
from groundhum.planning import registry, survey
from groundhum.planning.blocks import calendar_blocks
from groundhum.planning.digests import digest, file_digest
from groundhum.planning.editions import plan_editions
from groundhum.planning.generations import update_generations
from groundhum.planning.groups import (
    Tile,
    cross_tiles,
    extend_groups,
    points_of,
    spacing_and_aperture,
)
from groundhum.planning.imports import account_without_waveforms, plan_imports
from groundhum.planning.pick_corrections import KEY, plan_corrections
from groundhum.planning.plan import Inventory, Plan
from groundhum.planning.product import window_grid
from groundhum.planning.registry import stage_settings
from groundhum.stations.clocks import read_clock_table
from groundhum.stations.overrides import unmatched_patterns
from groundhum.store import layout
from groundhum.store.accounts import Account
from groundhum.times import span_of


def make_plan(
    values: Mapping[str, Any], config_files: Sequence[str] = (), allow_no_files: bool = False
) -> Plan:
    """Check the config and plan the jobs. Nothing is written.

    `allow_no_files` lets a dry run plan for an archive that does not exist yet.
    """
    config, problems = parse_config(values)
    faulty = {line.split(" = ")[0] for line in problems}
    blocking = list(checks.data_problems(config))
    if blocking:
        raise refusal(problems + [line for line in blocking if line.split()[0] not in faulty])
    registry.choose_products(config)
    plan = Plan(config=config, inventory=Inventory())
    previous = _previous_plan(plan)
    try:
        facts, listing = _look_at_array(plan, previous, config_files)
    except GroundhumError as error:
        registry.fill_defaults(config, ArrayFacts([], True, 1e9, 0, True))
        problems += registry.settings_problems(config, None)
        raise GroundhumError(f"{refusal(problems)}\n{error}" if problems else str(error)) from None
    registry.fill_defaults(config, facts)
    problems += registry.settings_problems(config, facts)
    if registry.needs_pairs(config, len(facts.stations)) and len(facts.stations) == 1:
        problems += _lone_station(plan, facts.stations[0])
    absent = [pattern for pattern in config.data.waveforms if not expand(pattern)]
    if not listing:
        absent = [] if config.needs_only_stations else config.data.waveforms
    cause = f"no waveform files were found there, from {Path.cwd()}"
    absences = [problem("data.waveforms", pattern, cause) for pattern in absent]
    if problems or (absences and not allow_no_files):
        raise refusal(problems + absences)
    plan.absent_data = absences
    plan.warnings += [("", absence) for absence in absences]
    for product in registry.in_run(config):
        plan.warnings += [("", warning) for warning in product.warnings(config, facts)]
    if not (config.data.correlations or config.needs_only_stations):
        _plan_groups_and_tiles(plan, previous, facts.stations)
        _plan_blocks(plan)
        plan_editions(plan, previous)
        update_generations(plan, previous.archive, listing)
    if config.dispersion.corrections and "dispersion" in config.products:
        plan_corrections(plan, _one_file(KEY, config.dispersion.corrections))
    _attach_account(plan, listing)
    return plan


def _attach_account(plan: Plan, waveforms: Mapping[str, Stamp]) -> None:
    """What planning itself skipped and doubted, for the same tables as the jobs' accounts."""
    inventory, selection = plan.inventory, plan.selection
    account = Account(
        [
            loss
            for loss in inventory.losses
            if (not loss.station or selection.may_want_site(loss.station))
            # In a folder that holds both kinds of file, the index speaks for all but the metadata.
            and not (loss.kind == "foreign" and loss.file in waveforms)
        ],
        [
            (s, text)
            for s, text in inventory.warnings + plan.warnings
            if not s or selection.may_want_site(s)
        ],
    )
    if not plan.groups:
        account.add(account_without_waveforms(plan))
    plan.attachments[layout.PLAN_ACCOUNT] = asdict(account)
    plan.account_digest = digest(asdict(account))


def _previous_plan(plan: Plan) -> Plan:
    try:
        return Plan.load(plan.config.results)
    except FileNotFoundError:
        return Plan(config=plan.config, inventory=Inventory())
    except ValueError:
        raise GroundhumError(
            f"{plan.path(layout.PLAN)} cannot be read. Restore it, or delete the folder that holds "
            "it to have everything made anew."
        ) from None


def _look_at_array(
    plan: Plan, previous: Plan, config_files: Sequence[str]
) -> tuple[ArrayFacts, dict[str, Stamp]]:
    config, data = plan.config, plan.config.data
    listing: dict[str, Stamp] = {}
    masters: list[str] = []
    max_lag, one_sided, band = None, False, None
    if data.correlations:
        imported = plan_imports(plan)
        plan.raw_rate, max_lag = imported.sampling_rate, imported.max_lag_s
        masters, one_sided, band = imported.masters, imported.one_sided, imported.band
    elif config.simulation is not None:
        plan.inventory = survey.simulated_inventory(config)
        plan.raw_rate = stage_settings(config, "simulation")["sampling_rate"]
        plan.attachments[layout.STATION_FILES] = {"files": [plan.path(layout.SIMULATED_STATIONS)]}
    else:
        listing = _look_at_files(plan, previous, config_files)
    selection = plan.selection
    sites = [site for site in plan.inventory.sites if selection.may_want_site(site_of(site.code))]
    codes = [site.code for site in sites]
    if not sites and not data.correlations:
        cause = f"it leaves no station of {len(plan.inventory.sites)}, with data.exclude"
        raise refusal([problem("data.select", data.select, cause)])
    _read_clocks(plan, codes)
    if listing and not (
        config.preprocess.given("sampling_rate") and config.preprocess.given("band")
    ):
        mapping = TraceMapping(**plan.trace_map)
        plan.raw_rate = survey.peek_at_rate(list(listing), set(codes), selection, mapping)
    has_responses = bool(data.responses) or any(site.has_response for site in sites)
    in_counts = not (has_responses or config.preprocess.given("response"))
    if in_counts and not (data.correlations or config.needs_only_stations):
        plan.warnings.append(("", "The metadata holds no response, so all results are in counts."))
    geographic = plan.inventory.geographic
    placed = [site.position for site in sites if not math.isnan(site.position[0])]
    points = points_of(placed, geographic)
    spacing_m, aperture_m = spacing_and_aperture(points)
    in_line = along_line(points) is not None
    facts = ArrayFacts(
        codes, geographic, spacing_m, aperture_m, has_responses, plan.raw_rate, max_lag, in_line
    )
    return replace(facts, data_masters=masters, data_one_sided=one_sided, data_band=band), listing


def _look_at_files(plan: Plan, previous: Plan, config_files: Sequence[str]) -> dict[str, Stamp]:
    """Read the station list and the tables that the config names, and list the waveforms."""
    config, data = plan.config, plan.config.data
    station_files = survey.existing_files("data.stations", data.stations, config.results)
    plan.inventory = survey.read_inventory(config, station_files, previous.inventory)
    plan.attachments[layout.STATION_FILES] = {"files": list(station_files)}
    if unmatched := unmatched_patterns(
        data.responses, [site.code for site in plan.inventory.sites]
    ):
        raise refusal(
            [problem("data.responses", pattern, "it matches no station") for pattern in unmatched]
        )
    for pattern, name in data.responses.items():
        path = _one_file("data.responses", name)
        plan.response_files[pattern] = str(path), file_digest(path)
    plan.trace_map = {
        "channels": read_trace_map(_one_file("data.trace_map", data.trace_map))
        if data.trace_map
        else {},
        "start_times": {name: span_of(time, time)[0] for name, time in data.record_starts.items()},
    }
    tables = [data.trace_map, config.preprocess.clock, *data.responses.values(), *config_files]
    tables += [config.quality.drivers, config.dispersion.corrections, config.spac.events]
    tables += [config.design.candidates] if isinstance(config.design.candidates, str) else []
    if config.needs_only_stations:
        return {}
    # SAC files and full SEED volumes can be the station list and the waveforms at once.
    foreign = {loss.file for loss in plan.inventory.losses if loss.kind == "foreign"}
    metadata = [name for name in station_files if not (name in foreign or _holds_waveforms(name))]
    return list_files(data.waveforms, [config.results, *metadata, *filter(None, tables)])


def _holds_waveforms(path: str) -> bool:
    from groundhum.formats.waveforms import peek_file

    return bool(peek_file(path))


def _one_file(name: str, path: str) -> Path:
    if not Path(path).expanduser().is_file():
        raise refusal([problem(name, path, f"no such file, from {Path.cwd()}")])
    return Path(path).expanduser()


def _read_clocks(plan: Plan, sites: Sequence[str]) -> None:
    if table := plan.config.preprocess.clock:
        clocks = read_clock_table(_one_file("preprocess.clock", table))
        plan.clocks = {name: asdict(history) for name, history in clocks.items()}
        listed = {site.code for site in plan.inventory.sites}
        if unknown := sorted(name for name in clocks if site_of(name) not in listed):
            cause = f"it names stations that data.stations does not: {', '.join(unknown[:5])}"
            raise refusal(
                [problem("preprocess.clock", table, f"{cause}. Name them like {sites[0]}")]
            )


def _lone_station(plan: Plan, code: str) -> list[str]:
    """A CSV need not list location codes, so its one site may yet turn out to hold a pair."""
    site = next(site for site in plan.inventory.sites if site.code == code)
    cause = (
        f"{code} is the only station, so there is no pair. Choose other products, or add stations"
    )
    lone = len(site.sensors) == 1 and site.has_response
    return [problem("products", plan.config.products, cause)] if lone else []


def _plan_groups_and_tiles(plan: Plan, previous: Plan, codes: Sequence[str]) -> None:
    config, correlation = plan.config, plan.config.correlation
    positions = {site.code: site.position for site in plan.inventory.sites}
    places = points_of([positions[code] for code in codes], plan.inventory.geographic)
    points = dict(zip(codes, places, strict=True))
    size = config.jobs.stations_per_group
    kept = previous.assignment if previous.config.jobs.stations_per_group == size else {}
    plan.assignment = extend_groups(kept, points, size)
    in_use = {name: [s for s in sites if s in points] for name, sites in plan.assignment.items()}
    plan.groups = {name: sites for name, sites in in_use.items() if sites}
    if "stacks" in config.products and correlation.crosscorrelations:
        masters = {site_of(master) for master in correlation.masters}
        plan.tiles |= cross_tiles(plan.groups, points, masters, correlation.max_distance)
    wanted = correlation.autocorrelations and at_one_station(correlation.components)
    if "stacks" in config.products and wanted:
        plan.tiles |= {f"{g}-auto": Tile(g, "", len(sites)) for g, sites in plan.groups.items()}


def _plan_blocks(plan: Plan) -> None:
    config, rate = plan.config, plan.config.preprocess.sampling_rate
    grids = [
        window_grid(config, config.psd.window),
        window_grid(config, config.correlation.window, config.correlation.overlap),
    ]
    tail = max((grid.length / rate for grid in grids if grid.crosses_midnight(rate)), default=0.0)
    start, end = span_of(config.data.start, config.data.end)
    lead = stationarity.WINDOW_S
    plan.blocks = calendar_blocks(start, end, config.jobs.days_per_block, lead, tail)
