"""What the index says about the archive as a whole, against the station list and the dates."""

from collections.abc import Collection

from groundhum.archive.channels import Holding, Selection, site_of
from groundhum.errors import GroundhumError
from groundhum.losses import Loss
from groundhum.store.accounts import Account
from groundhum.store.index import IndexFile
from groundhum.times import format_time

NOT_LISTED = "the station is not in data.stations, so its place is unknown; add it there"


def account_for_archive(
    index: IndexFile, sites: Collection[str], selection: Selection, start: float, end: float
) -> Account:
    """Faulty files and unlisted stations. Raises if there is nothing at all to work on."""
    account = Account()
    files: set[str] = set()
    found = False
    for site in filter(selection.may_want_site, index.sites):
        current = [h for h in index.holdings(site) if h.start < end and h.end > start]
        wanted = set(filter(selection.wants, {holding.channel for holding in current}))
        current = [holding for holding in current if holding.channel in wanted]
        files.update(holding.file for holding in current)
        found |= bool(current) and site in sites
        if current and site not in sites:
            first, last = max(start, current[0].start), min(end, max(h.end for h in current))
            account.losses.append(
                Loss("unused", NOT_LISTED, site, "", current[0].file, first, last)
            )
    faults = [
        loss
        for loss in index.losses()
        if not (loss.start >= end or loss.end < start)
        and (not loss.channel or selection.wants(loss.channel))
    ]
    if not found and account.losses:
        raise GroundhumError(
            "No data was found: the only waveforms between data.start and data.end are from "
            f"{_some([loss.station for loss in account.losses])}, which data.stations does not "
            f"place. It has {_some(sites)}. Add the stations to it, or correct its codes."
        )
    if not found:
        raise GroundhumError(f"No data was found: {_cause(index, sites, selection, start, end)}")
    unreadable = {loss.file for loss in faults if loss.kind == "file" and not loss.channel} - files
    account.losses += faults
    account.waveform_files, account.unreadable_files = len(files | unreadable), len(unreadable)
    return account


def _cause(
    index: IndexFile, sites: Collection[str], selection: Selection, start: float, end: float
) -> str:
    if not index.sites:
        faults = "".join(f"\n  {loss.file}: {loss.reason}" for loss in index.losses()[:5])
        return f"data.waveforms holds no waveform file that can be read.{faults}"
    held: list[Holding] = [holding for site in sites for holding in index.holdings(site)]
    if not held:
        return (
            f"the waveforms are from {_some(index.sites)}, but the stations in use are "
            f"{_some(sites)}. Check the codes in data.stations, and data.select."
        )
    channels = {holding.channel for holding in held}
    wanted = set(filter(selection.wants, channels))
    if not wanted:
        return (
            f"none of the channels ({_some(channels)}) is a selected seismic one. Check "
            "data.channels, data.select and data.exclude."
        )
    held = [holding for holding in held if holding.channel in wanted]
    first, last = min(h.start for h in held), max(h.end for h in held)
    return (
        f"the waveforms of {_some({site_of(name) for name in wanted})} run from "
        f"{format_time(first)} to {format_time(last)}, with none between data.start and data.end "
        f"({format_time(start)} to {format_time(end)})."
    )


def _some(names: Collection[str]) -> str:
    return ", ".join(sorted(names)[:5]) + (", ..." if len(names) > 5 else "")
