"""What stands behind the picks: one pair's images, the biases, and the user's corrections."""

import numpy as np
import pandas as pd

from groundhum.figures.dispersion import biases
from groundhum.geometry import paths_between
from groundhum.report import wording
from groundhum.report.pair_ftan import ftan_figure
from groundhum.report.parts import Finding, Picture, Severity
from groundhum.results import Results

MOST_POINTS = 3000
_BIASES = {
    "direction_bias_percent": ("directions", "Phase velocity, from the noise's directions"),
    "topography_bias_percent": ("topography", "Both velocities, from topography"),
    "attenuation_bias_percent": (
        "attenuation",
        "Group velocity at a filter's centre, from attenuation",
    ),
}


def bias_columns(results: Results) -> list[str]:
    """Those that this run's config fills."""
    settings = results.settings["dispersion"]
    given = settings["noise_directions"], settings["topography"], settings["q"]
    return [column for column, described in zip(_BIASES, given, strict=True) if described]


def typical_pair(results: Results, picks: pd.DataFrame) -> list[Picture]:
    """The one at the middle distance among those with nearly the most selected picks."""
    keys = ["station_a", "station_b", "component", "distance_m"]
    counts = picks[picks.component == picks.component.max()].groupby(keys).selected.sum()
    if counts.empty:
        return []
    best = counts[counts >= 0.8 * counts.max()].sort_index(level="distance_m")
    a, b, component, distance_m = best.index[len(best) // 2]
    caption = (
        f"A typical pair, {wording.distance(distance_m)} apart on {component}. Group velocities "
        "should ride one dark ridge; phase velocities usually lie above it. Draw any other pair "
        f"with: groundhum ftan {results.folder.name} {a} {b} pair.png"
    )
    return [Picture("ftan", "FTAN of one pair", ftan_figure(results, a, b, component), caption)]


def bias_parts(results: Results, picks: pd.DataFrame) -> tuple[list[Picture], list[Finding]]:
    panels, findings, settings = {}, [], results.settings["dispersion"]
    for column in bias_columns(results):
        (name, title), rows = _BIASES[column], picks[picks.selected].dropna(subset=column)
        if rows.empty:
            text = f"The bias from {name} could not be worked out for any selected pick."
            findings.append(Finding(text, "section-dispersion", Severity.CAUTION))
            continue
        rows = rows.sample(min(len(rows), MOST_POINTS), random_state=0)
        x, label = rows.distance_m.to_numpy(), "Distance (m)"
        if name == "directions":
            x, label = _back_azimuths(results, rows), "Back-azimuth of the wave along the path (°)"
        panels[title] = x, rows[column].to_numpy(), rows.frequency_hz.to_numpy(), label
        gone = name in settings["correct"]
        gone |= name == "attenuation" and settings["instantaneous_frequency"]
        size = rows[column].abs().quantile(0.9)
        text = f"The bias from {name} is over {size:.2g}% for a tenth of the selected picks. It is "
        text += "taken out." if gone else "not taken out; see dispersion.correct."
        grave = size > 1 and not gone
        findings.append(Finding(text, "pick-biases", Severity.CAUTION if grave else Severity.NOTE))
    caption = "Each point is the predicted bias of a selected pick. Positive is too fast."
    pictures = (
        [Picture("pick-biases", "Biases of the picks", biases(panels), caption)] if panels else []
    )
    return pictures, findings


def correction_findings(results: Results) -> list[Finding]:
    if not (lines := set(results.correction_lines)):
        return []
    counts = pd.concat(
        batch.correction_line[batch.correction_line > 0]
        for batch in results.table_batches("dispersion", ["correction_line"])
    )
    text = f"dispersion.corrections changed {wording.count(len(counts), 'pick')}."
    if idle := sorted(lines - set(counts)):
        text += (
            f" Its lines {wording.listing(list(map(str, idle)), 8)} match no pick, or are "
            "overruled."
        )
    return [Finding(text, "section-dispersion", Severity.CAUTION if idle else Severity.NOTE)]


def _back_azimuths(results: Results, rows: pd.DataFrame) -> np.ndarray:
    places = results.table("stations").set_index("station")[["x_m", "y_m"]]
    towards_b = paths_between(places.loc[rows.station_a], places.loc[rows.station_b], False)
    return np.asarray((towards_b.azimuth_at_a + 180 * (rows.side != "acausal")) % 360)
