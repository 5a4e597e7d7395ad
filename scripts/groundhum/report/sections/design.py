"""What the array could measure, and where added noise sources would help most."""

import pandas as pd

from groundhum.arrays.usable_band import SHARE_OF_RATE
from groundhum.figures.design import site_map, usable_bands
from groundhum.report import wording
from groundhum.report.parts import Finding, Picture, Section, Table, Truth, caution_if
from groundhum.report.places import places
from groundhum.results import Results

METHODS = {"pairs": "Single pairs", "wavefield": "A sampled wavefield", "beams": "Beams"}


def build(results: Results, truth: Truth) -> Section:
    section, bands = Section("The array's design"), results.table("design_band")
    if bands.empty:
        section.unavailable = (
            "The array has no usable band: it needs stations at two places or more."
        )
        return section
    settings = results.settings["design"]
    limits = {
        METHODS[row.method]: (row.longest_wave_m, row.shortest_wave_m) for row in bands.itertuples()
    }
    figure = usable_bands(limits, SHARE_OF_RATE * settings["sampling_rate"], settings["velocities"])
    caption = (
        "Read across at the velocity that you expect. The aperture sets the left edge, and the "
        f"spacing or the sampling rate, {settings['sampling_rate']:g} Hz, the right. Dispersion on "
        "single pairs and straight-ray maps need only the first panel."
    )
    section.pictures.append(Picture("design-band", "The usable band", figure, caption))
    rows = [
        [
            METHODS[row.method],
            wording.number(row.velocity_m_s),
            _band(row),
            row.low_limit,
            row.high_limit,
        ]
        for row in bands.itertuples()
    ]
    header = ["Method", "Velocity (m/s)", "Band", "Its bottom is set by", "Its top is set by"]
    section.tables.append(Table("design-bands", "The usable band", header, rows))
    section.findings.append(_band_finding(bands))
    if len(sites := results.table("design_sources")):
        _add_sites(section, results, sites)
    return section


def _band(row: pd.Series) -> str:
    return wording.band(row.band_min_hz, row.band_max_hz) if row.usable else "no frequency"


def _band_finding(bands: pd.DataFrame) -> Finding:
    own = bands[bands.velocity_m_s == bands.velocity_m_s.iloc[0]]
    uses = wording.listing(
        [f"{METHODS[row.method].lower()} at {_band(row)}" for row in own.itertuples()]
    )
    text = f"For waves of {wording.number(own.velocity_m_s.iloc[0])} m/s, the layout allows {uses}."
    return Finding(text, "design-band", caution_if(not own.usable.iloc[0]))


def _add_sites(section: Section, results: Results, sites: pd.DataFrame) -> None:
    values = sites.error_ratio_alone.to_numpy(), sites.chosen.to_numpy()
    figure = site_map(places(results.table("stations")), places(sites, "name"), *values)
    caption = (
        "Each circle is a candidate; darker helps more on its own. The ringed ones are the best "
        "together, which is not the same: two sources in one direction tell much the same."
    )
    section.pictures.append(Picture("design-sources", "Sites for added sources", figure, caption))
    ratio = results.table("design_errors", unknown="all").error_ratio.iloc[0]
    text = (
        "The best sites for added noise sources are "
        f"{wording.listing(list(sites.name[sites.chosen]), 8)}. They bring the errors of velocity "
        f"and attenuation to {wording.percent(ratio)} of those from the ambient noise alone."
    )
    section.findings.append(Finding(text, "design-sources"))
