"""Where the noise comes from and how fast, and what the array can resolve."""

import numpy as np
import pandas as pd

from groundhum.arrays.beams import Beams
from groundhum.arrays.response import array_response
from groundhum.figures import beams as figures
from groundhum.jobs.array_motion import plane_xy
from groundhum.report import wording
from groundhum.report.parts import Finding, Picture, Section, Table, Truth, caution_if
from groundhum.report.sampling import sample_table, spread
from groundhum.report.series import seconds
from groundhum.results import Results
from groundhum.times import span_of

MOST_ROSES = 6
MATRICES_AVERAGED = 200
# The noise is uneven if its power varies by this share over azimuth.
UNEVEN = 0.5
_COLUMNS = ["time", "frequency_hz", "rank", "back_azimuth_deg", "velocity_m_s", "power"]


def build(results: Results, truth: Truth) -> Section:
    section = Section("Directions of the noise")
    sample = sample_table(results, "beams", [*_COLUMNS, "selected", "reason"])
    waves, limits = sample.rows.dropna(), results.table("beam_limits")
    if waves.empty or limits.empty:
        cause = sample.reasons()[0][0] if sample.reasons() else "no period holds a whole window"
        section.unavailable = f"No beam was formed: {cause}."
        return section
    first = waves[waves["rank"] == 1]
    frequency = float((first.power * first.selected).groupby(first.frequency_hz).mean().idxmax())
    section.pictures += [
        _images(results, frequency),
        _through_time(results, waves[waves.frequency_hz == frequency], truth),
        _by_frequency(first, limits, truth),
    ]
    azimuths = results.table("noise_azimuths", selected=True)
    section.pictures += [_roses(azimuths)] if len(azimuths) else []
    section.findings.append(_finding(first[first.frequency_hz == frequency], azimuths))
    if reasons := sample.reason_rows():
        title, header = "Why peaks were not selected", ["Share of all", "Reason"]
        section.tables.append(Table("beam-reasons", title, header, reasons, sample.note))
    return section


def _images(results: Results, frequency: float) -> Picture:
    matrices, settings = results.matrices(), results.settings["beams"]
    matrix = matrices.mean(
        int(np.argmin(np.abs(matrices.frequencies - frequency))), MATRICES_AVERAGED
    )
    present, xy = np.diagonal(matrix) != 0, plane_xy(matrices.stations)
    samples = matrices.samples.mean() * min(len(matrices.times), MATRICES_AVERAGED)
    beams = Beams(matrix[np.ix_(present, present)], xy[present], frequency, samples)
    axis = beams.slowness_axis(settings["velocity"][0])
    names = {"plain": "Plain beam", "subspace": "Signal subspace"}
    images = {
        title: beams.image(name, settings["peaks"], axis, axis) for name, title in names.items()
    }
    caption = (
        f"The whole run's beams at {wording.band(frequency, frequency)}, each scaled to its peak. "
        "A wave shows towards where it comes from, at its slowness; a ring is noise from all "
        "sides. Every wave is blurred and repeated as the response shows. The circles on that are "
        "the main lobe's half-power width and the first side lobe over half power, or the end of "
        "the search."
    )
    figure = figures.beam_images(
        axis, images, array_response(xy, settings["velocity"][0] / frequency)
    )
    return Picture("beams", "Beams and the array's response", figure, caption)


def _through_time(results: Results, waves: pd.DataFrame, truth: Truth) -> Picture:
    frequency, data = waves.frequency_hz.iloc[0], results.settings["data"]
    middle = results.settings["beams"]["period"] / 2
    values = results.table("beam_eigenvalues", frequency_hz=frequency)
    shares = values.pivot(index="time", columns="rank", values="share")
    signals = values.assign(share=values.share.where(values.selected)).pivot(
        index="time", columns="rank", values="share"
    )
    waves = waves.sort_values("power")
    figure = figures.waves_through_time(
        seconds(waves.time) + middle,
        waves.back_azimuth_deg.to_numpy(),
        waves.velocity_m_s.to_numpy(),
        np.where(waves.selected, waves.power, np.nan),
        (seconds(shares.index) + middle, shares.to_numpy(), signals.to_numpy()),
        span_of(data["start"], data["end"]),
        truth.get("storm"),
    )
    caption = (
        f"Each dot is a peak of one period's beam at {wording.band(frequency, frequency)}; crosses "
        "are not selected. Below are the largest eigenvalues, pale where incoherent "
        "noise could give them: one that stands far over the rest is a single strong wave, and "
        "many alike are a diffuse field."
    )
    return Picture("beams-through-time", "Waves through time", figure, caption)


def _by_frequency(first: pd.DataFrame, limits: pd.DataFrame, truth: Truth) -> Picture:
    drawn = first.iloc[np.random.default_rng(0).permutation(len(first))[:4000]]
    medians = first[first.selected].groupby("frequency_hz").velocity_m_s.median()
    true = (truth["frequency_hz"], truth["phase_velocity_m_s"]) if truth else None
    figure = figures.velocity_by_frequency(
        (drawn.frequency_hz.to_numpy(), drawn.velocity_m_s.to_numpy(), drawn.selected.to_numpy()),
        (medians.index.to_numpy(), medians.to_numpy()),
        (limits.resolution_rad_m.iloc[0], limits.aliasing_rad_m.iloc[0] / 2),
        true,
    )
    caption = (
        "Each point is the strongest wave of one period. Above the upper line a wave is too long "
        "for the array to resolve, and under the lower one it may be an alias."
    )
    return Picture("beam-velocity", "Phase velocity from the beams", figure, caption)


def _roses(azimuths: pd.DataFrame) -> Picture:
    groups = [rows for _, rows in azimuths.groupby("frequency_hz")]
    roses = {
        f"{wording.band(*rows.frequency_hz.iloc[[0, 0]])}, {rows.velocity_m_s.iloc[0]:.0f} m/s": (
            rows.back_azimuth_deg.to_numpy(),
            rows.power.to_numpy(),
        )
        for rows in spread(groups, MOST_ROSES)
    }
    caption = (
        "The power that comes from each back-azimuth, over its mean, with the array's response "
        "taken out. The dashed circle is noise from all sides alike. A source inside the array is "
        "no plane wave, and does not show."
    ) + wording.sampled(len(roses), len(groups), "frequencies")
    return Picture("noise-azimuths", "The noise by azimuth", figures.roses(roses), caption)


def _finding(first: pd.DataFrame, azimuths: pd.DataFrame) -> Finding:
    good, frequency = first[first.selected], first.frequency_hz.iloc[0]
    if good.empty:
        text = f"No beam is fit to use, most often because {first.reason.mode()[0]}."
        return Finding(text, "beam-reasons", caution_if(True))
    text = (
        f"At {wording.band(frequency, frequency)} the strongest wave travels at "
        f"{wording.number(good.velocity_m_s.median())} m/s."
    )
    own = azimuths[azimuths.frequency_hz == frequency]
    if own.empty:
        return Finding(text, "beams")
    if not (uneven := own.power.std() > UNEVEN):
        return Finding(f"{text} The noise comes from all sides about alike.", "noise-azimuths")
    top = own.loc[own.power.idxmax()]
    text += (
        f" The noise is uneven: {top.power:.1f} times the mean comes from "
        f"{top.back_azimuth_deg:.0f}°. That can bias phase velocity; see "
        "dispersion.noise_directions."
    )
    return Finding(text, "noise-azimuths", caution_if(uneven))
