"""The gathers behind SPAC's fits, in frequency and in time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from groundhum.arrays.multitaper import lag_window
from groundhum.arrays.spac import Fit, fitted_coherency
from groundhum.figures import spac as figures
from groundhum.figures.correlations import scaled
from groundhum.figures.spac import Image
from groundhum.report import wording
from groundhum.report.parts import Picture
from groundhum.report.sampling import spread
from groundhum.results import Results
from groundhum.stations.events import ALL

FITS_SHOWN, MOST_FK = 3, 4
_LABELS = {
    "offset_m": "Offset (m)",
    "midpoint_m": "Midpoint (m)",
    "frequency_hz": "Frequency (Hz)",
    "lag_s": "Lag (s)",
    "wavenumber_rad_m": "Wavenumber (rad/m)",
}


def image_of(rows: pd.DataFrame, x: str, y: str, value: str, title: str = "") -> Image:
    grid = rows.pivot(index=y, columns=x, values=value)
    return Image(
        title,
        grid.columns.to_numpy(),
        grid.index.to_numpy(),
        grid.to_numpy(),
        _LABELS[x],
        _LABELS[y],
    )


def fit_pictures(results: Results, gathers: pd.DataFrame, whole: pd.DataFrame) -> list[Picture]:
    """`whole` are the stack's fits for the whole array."""
    shown = whole[whole.selected] if whole.selected.any() else whole.dropna(subset="amplitude")
    gather, panels = gathers[gathers.midpoint_m.isna()], {}
    offsets_m, nodes = np.unique(gather.offset_m), np.unique(gather.frequency_hz)
    for row in spread(list(shown.itertuples()), FITS_SHOWN):
        node = nodes[np.abs(nodes - row.frequency_hz).argmin()]
        own = gather[gather.frequency_hz == node]
        fit = Fit(**{name: getattr(row, name) for name in vars(Fit()) if name != "reason"})
        tapers = lag_window(results.settings["spac"]["window"], offsets_m / fit.group_velocity_m_s)
        models = (
            tapers * fitted_coherency(fit, row.frequency_hz, node, offsets_m, damped)
            for damped in (False, True)
        )
        title = f"{node:.3g} Hz: {wording.number(fit.phase_velocity_m_s)} m/s"
        title += f", Q = {fit.q:.3g}" if np.isfinite(fit.q) else ""
        title += "" if row.selected else " (not selected)"
        panels[title] = (own["real"] + 1j * own.imaginary).to_numpy(), next(models), next(models)
    caption = (
        "The whole array's coherency at the frequency nearest to each fit's. The zero crossings "
        "give the velocity, and the decay gives Q."
    )
    return (
        [Picture("spac-fits", "Bessel fits", figures.fits(offsets_m, panels), caption)]
        if panels
        else []
    )


def gather_picture(results: Results, gathers: pd.DataFrame) -> Picture:
    traces, panels = results.table("spac_traces", record=ALL), []
    chosen = {"Whole array": lambda rows: rows.midpoint_m.isna()}
    across = {"Whole array": "offset_m"}
    if len(midpoints := gathers.midpoint_m.dropna().unique()) > 1:
        offsets_m = gathers.offset_m.unique()
        middle, offset_m = midpoints[len(midpoints) // 2], offsets_m[len(offsets_m) // 6]
        names = f"Midpoint {middle:.0f} m", f"Offset {offset_m:.0f} m"
        chosen[names[0]] = lambda rows: rows.midpoint_m == middle
        chosen[names[1]] = lambda rows: (rows.offset_m == offset_m) & rows.midpoint_m.notna()
        across |= dict(zip(names, ("offset_m", "midpoint_m"), strict=True))
    for title, wanted in chosen.items():
        for table, axis, value in (
            (gathers, "frequency_hz", "real"),
            (traces, "lag_s", "correlation"),
        ):
            image = image_of(table[wanted(table)], across[title], axis, value, title)
            panels.append(replace(image, values=scaled(np.nan_to_num(image.values).T).T))
    caption = (
        "Left, the real part of the coherency; right, the same as correlations. Each column is "
        "scaled to its peak. A diffuse field draws Bessel fringes, and a V whose slope is the "
        "group velocity."
    )
    slope = results.table("spac_slope", record=ALL).iloc[0]
    if slope.selected:
        caption += (
            f" Here that is {wording.number(slope.group_velocity_m_s)} m/s, over "
            f"{wording.band(slope.band_min_hz, slope.band_max_hz)}."
        )
    return Picture(
        "spac-gathers", "Gathers", figures.images(panels, "Over the column's peak"), caption
    )


def fk_pictures(results: Results) -> list[Picture]:
    records = [
        (name, rows) for name, rows in results.table("spac_fk").groupby("record", sort=False)
    ]
    panels = [
        image_of(rows, "wavenumber_rad_m", "frequency_hz", "power", str(name))
        for name, rows in spread(records, MOST_FK)
    ]
    if not panels:
        return []
    caption = (
        "Each row is scaled to its peak. A diffuse field fills a cone whose edges are the surface "
        "wave along the line, alike on both sides. A single line is one plane wave."
    ) + wording.sampled(len(panels), len(records), "records")
    return [Picture("spac-fk", "The f-k spectrum", figures.images(panels, "Power", False), caption)]
