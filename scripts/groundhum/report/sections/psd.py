"""Noise levels: each station's median spectrum, the maps of each season, and some stations."""

from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from groundhum.figures.spectra import station_spectra
from groundhum.figures.style import Floats
from groundhum.report import wording
from groundhum.report.noise_seasons import add_levels
from groundhum.report.parts import Finding, Picture, Section, Severity, Truth
from groundhum.report.sampling import spread
from groundhum.report.series import true_storm
from groundhum.report.station_noise import station_picture
from groundhum.results import NotInResults, Results

MOST_STATIONS = 60
MOST_DRAWN = 40
ODD_LEVEL_DB = 15


def build(results: Results, truth: Truth) -> Section:
    section = Section("Noise spectra")
    for component in "ZNE":
        _add_component(section, results, component, truth if component == "Z" else {})
    if not section.pictures:
        window = wording.duration(results.settings["psd"]["window"])
        section.unavailable = (
            f"There are no spectra: no station{_among_sampled(results)} has a window of {window} "
            "without a gap. Shorten psd.window."
        )
    return section


def _among_sampled(results: Results) -> str:
    return f" of the {MOST_STATIONS} sampled" if len(results.stations) > MOST_STATIONS else ""


def _add_component(section: Section, results: Results, component: str, truth: Truth) -> None:
    medians, windows, sampled = {}, {}, spread(results.stations, MOST_STATIONS)
    for station in sampled:
        try:
            psd = results.psd(station, component)
        except NotInResults:
            return
        if count := int(psd.notna().any(axis=1).sum()):
            medians[station], windows[station] = psd.median(), count
    if not medians:
        return
    levels = pd.DataFrame(medians).dropna(how="all")
    frequencies, median = levels.index.to_numpy(), levels.median(axis=1).to_numpy()
    units, name, first = (
        psd.attrs["units"].replace("^2", "²"),
        f"psd-{component}",
        not section.pictures,
    )
    true_psd = None
    if truth and "counts" not in units:
        true_psd = np.array(truth["frequency_hz"]), np.array(truth["psd_db"])
    caption = (
        "A pale line is one station's median over time, which ignores earthquakes and glitches. "
        "The dark line is the median of the stations. A station far from the rest has a noisy "
        "site, a fault or a wrong response."
    )
    if "counts" in units:
        caption += " No response was removed, so the levels include each instrument's own."
    caption += wording.sampled(len(sampled), len(results.stations), "stations")
    figure = station_spectra(frequencies, levels.to_numpy().T, median, units, true_psd)
    section.pictures.append(Picture(name, f"Median spectra, {component}", figure, caption))
    section.findings += _odd_stations(levels, component, name, _among_sampled(results))
    if first:
        section.findings.append(_peak(frequencies, median, units, component, name))
        if "noise_levels" in results.tables:
            add_levels(section, results, component)
        chosen = _named(results) or _quiet_and_noisy(levels, windows)
        _add_stations(section, results, chosen, component, truth)


def _peak(frequencies: Floats, median: Floats, units: str, component: str, name: str) -> Finding:
    peak = median.argmax()
    text = (
        f"From {wording.band(frequencies[0], frequencies[-1])}, the noise on {component} is "
        f"strongest at {wording.number(frequencies[peak], 2)} Hz, with {median[peak]:.0f} {units}."
    )
    return Finding(text, name)


def _odd_stations(levels: pd.DataFrame, component: str, name: str, among: str) -> list[Finding]:
    offsets = levels.sub(levels.median(axis=1), axis=0).median()
    odd = offsets[offsets.abs() > ODD_LEVEL_DB].sort_values(key=abs, ascending=False)
    # Of two stations, neither can be called the odd one.
    if odd.empty or len(offsets) < 3:
        return []
    names = wording.listing([f"{station} ({offset:+.0f} dB)" for station, offset in odd.items()])
    text = (
        f"The noise on {component} is over {ODD_LEVEL_DB} dB from the array's at "
        f"{wording.count(len(odd), 'station')}{among}: {names}. Check the response and the sensor."
    )
    return [Finding(text, name, Severity.CAUTION)]


def _named(results: Results) -> list[str]:
    """Those of `psd.stations`. A site's name stands for all its sensors."""
    stations = results.table("stations")
    return list(
        dict.fromkeys(
            row.station
            for pattern in results.settings["psd"].get("stations", [])
            for row in stations.itertuples()
            if fnmatchcase(row.long_name, pattern.removesuffix("--"))
            or fnmatchcase(row.long_name, f"{pattern}.*")
        )
    )


def _quiet_and_noisy(levels: pd.DataFrame, windows: dict[str, int]) -> list[str]:
    """The two extremes among the stations with plenty of data."""
    full = [station for station, count in windows.items() if 2 * count >= max(windows.values())]
    means = levels[full].mean()
    return list(dict.fromkeys([means.idxmin(), means.idxmax()]))


def _add_stations(
    section: Section, results: Results, stations: list[str], component: str, truth: Truth
) -> None:
    undrawn = []
    for station in stations[:MOST_DRAWN]:
        try:
            section.pictures.append(station_picture(results, station, component, true_storm(truth)))
        except NotInResults:
            undrawn.append(station)
    for names, why in (
        (undrawn, "there is no window without a gap"),
        (stations[MOST_DRAWN:], f"the report holds at most {MOST_DRAWN}"),
    ):
        if names:
            text = f"Of psd.stations, these are not drawn, as {why}: {wording.listing(names)}."
            section.findings.append(Finding(text, f"psd-{component}"))
