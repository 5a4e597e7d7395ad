"""What the stacks show of the ground and the noise, and what that did to the picks."""

import numpy as np
import pandas as pd

from groundhum.figures.style import Floats
from groundhum.imaging.reasons import REASONS, Reason
from groundhum.report import wording
from groundhum.report.parts import Finding, Severity, caution_if
from groundhum.results import NotInResults, Results

# Noise is called uneven if its strongest direction has this many times the power of its weakest.
UNEVEN_CONTRAST = 3.0
# A condition that costs this share of the picks limits what the results can be used for.
MANY_DECLINED = 0.05
_EVIDENCE = "dispersion-reasons"


def mean_curves(results: Results) -> pd.DataFrame:
    try:
        return results.table("dispersion_mean")
    except NotInResults:
        return pd.DataFrame(columns=["component", "overtone_group_velocity_m_s"])


def overtone_curve(mean: pd.DataFrame) -> tuple[Floats, Floats] | None:
    """The overtone's group velocity by frequency, from one component's rows, if one was seen."""
    if mean.overtone_group_velocity_m_s.isna().all():
        return None
    return mean.frequency_hz.to_numpy(), mean.overtone_group_velocity_m_s.to_numpy()


def findings(means: pd.DataFrame, picks: pd.DataFrame) -> list[Finding]:
    found = []
    for component, mean in means.groupby("component", sort=False, observed=True):
        own = picks[picks.component == component]
        found += _overtone(str(component), mean, own) + _uneven_noise(str(component), mean, own)
    return found


def _overtone(component: str, mean: pd.DataFrame, picks: pd.DataFrame) -> list[Finding]:
    seen = mean[mean.selected].dropna(subset="overtone_amplitude_ratio")
    declined = _share_declined(picks, Reason.OVERTONE, Reason.OVERTONE_OVERLAPS)
    if seen.empty:
        text = (
            f"On {component}, {wording.percent(declined)} of the picks are on or near an overtone."
        )
        return [Finding(f"{text} They are not selected.", _EVIDENCE, Severity.CAUTION)] * bool(
            declined
        )
    text = (
        f"On {component} a second, faster arrival is seen from "
        f"{wording.band(*seen.frequency_hz.iloc[[0, -1]])}, with "
        f"{wording.number(seen.overtone_amplitude_ratio.median(), 2)} times the amplitude of the "
        "slower one. It is taken for an overtone, and the picks follow the slower, fundamental "
        f"mode. {wording.percent(declined)} of the picks that were otherwise fit lie on the "
        "overtone or too near it, and are not selected."
    )
    return [Finding(text, _EVIDENCE, Severity.CAUTION)]


def _uneven_noise(component: str, mean: pd.DataFrame, picks: pd.DataFrame) -> list[Finding]:
    uneven = mean[mean.selected & (mean.noise_contrast >= UNEVEN_CONTRAST)]
    if uneven.empty:
        return []
    # Noise may come from opposite sides at different frequencies, so no mean is taken.
    typical = uneven.sort_values("noise_contrast", kind="stable").iloc[len(uneven) // 2]
    declined = _share_declined(picks, Reason.UNEVEN_NOISE)
    text = (
        f"The noise on {component} is uneven within "
        f"{wording.band(*uneven.frequency_hz.iloc[[0, -1]])}. At "
        f"{wording.number(typical.frequency_hz, 2)} Hz it is strongest from "
        f"{typical.noise_back_azimuth_deg:.0f}°, with {wording.number(typical.noise_contrast, 2)} "
        "times the power of the weakest direction. The errors include the bias that this causes, "
        f"and {wording.percent(declined)} of the picks that were otherwise fit are not selected "
        "for it."
    )
    return [Finding(text, _EVIDENCE, caution_if(declined >= MANY_DECLINED))]


def _share_declined(picks: pd.DataFrame, *reasons: Reason) -> float:
    """Of the picks that are selected or have one of these reasons, the share that have."""
    declined = np.isin(picks.reason, [REASONS[reason] for reason in reasons]).sum()
    return float(declined / max(declined + picks.selected.sum(), 1))
