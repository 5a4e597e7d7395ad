"""Pooled scores, the thresholds that they must meet, and their text."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from validation.mixed.baseline import RELEASE, baseline_counts
from validation.mixed.runs import name_of

# A measure includes those whose names start with it.
MEASURES = {
    "stacks": (
        "group velocity",
        "phase velocity",
        "maps",
        "maps: straight_ray",
        "maps: eikonal",
        "maps: helmholtz",
    ),
    "recordings": ("dv/v", "dv/v: pairs", "dv/v: autocorrelations", "dv/v: means", "clocks"),
}
# These need a denser array than most draws have, so they may select nothing.
MAY_BE_EMPTY = ("maps: eikonal", "maps: helmholtz")
LEAST_COVERED = 0.95
LEAST_MISS_OVER_ERROR = 0.2
FAR_OFF = 0.05
MOST_FAR_OFF = 0.01
LEAST_KEPT = 0.9


@dataclass(frozen=True)
class Score:
    """Of one measure's selected values.

    `covered` is the share within three errors of the truth, and `far_off` that of picks over 5%
    off. `kept` is their number in benign draws over the release's. What does not apply is NaN.
    """

    measure: str
    rows: int
    selected: int
    covered: float
    miss_over_error: float
    far_off: float
    kept: float

    @property
    def shortfalls(self):
        tests = {
            "nothing is selected": not self.selected and self.measure not in MAY_BE_EMPTY,
            f"only {self.covered:.1%} lie within three errors": self.covered < LEAST_COVERED,
            f"the median miss is only {self.miss_over_error:.2f} of the median error": (
                self.miss_over_error <= LEAST_MISS_OVER_ERROR
            ),
            f"{self.far_off:.2%} are over {FAR_OFF:.0%} off": self.far_off >= MOST_FAR_OFF,
            f"only {self.kept:.0%} of benign values are kept": (
                self.kept < LEAST_KEPT and ":" not in self.measure
            ),
        }
        return [f"{self.measure}: {text}" for text, fails in tests.items() if fails]


def score(measure, outcomes):
    parts = [_rows(measure, outcome) for outcome in outcomes if not outcome.failure]
    rows = pd.concat(parts) if parts else pd.DataFrame(columns=["selected", "miss", "error"])
    chosen = rows[rows.selected.astype(bool)]
    kept = _share_kept(measure, outcomes)
    if chosen.empty:
        return Score(measure, len(rows), 0, np.nan, np.nan, np.nan, kept)
    # A selected value that is NaN, or has no error, counts as one that is not covered.
    miss = chosen.miss.abs()
    covered = (miss <= 3 * chosen.error).mean()
    far_off = 1 - (miss <= FAR_OFF).mean() if measure.endswith("velocity") else np.nan
    miss_over_error = miss.median() / chosen.error.median()
    return Score(measure, len(rows), len(chosen), covered, miss_over_error, far_off, kept)


def _rows(measure, outcome):
    values = outcome.values
    return values.loc[values.measure.str.startswith(measure), ["selected", "miss", "error"]]


def _share_kept(measure, outcomes):
    now = before = 0
    for outcome in outcomes:
        if not outcome.failure and (counts := baseline_counts(outcome.draw)):
            now += _rows(measure, outcome).selected.sum()
            before += sum(count for name, count in counts.items() if name.startswith(measure))
    return now / before if before else np.nan


def scores(outcomes):
    kinds = {outcome.draw.kind for outcome in outcomes}
    return [score(name, outcomes) for kind in MEASURES if kind in kinds for name in MEASURES[kind]]


def draw_shortfalls(outcome):
    """What must not happen in any one draw."""
    if outcome.failure:
        return [f"{name_of(outcome.draw)}: {outcome.failure}"]
    blame = outcome.blame
    texts = [f"sound S{n:02d} is blamed for {fault}" for n, fault in blame.of_sound_stations]
    texts += [f"reversed S{n:02d} is called a clock fault" for n in blame.reversed_called_clock]
    if not outcome.draw.conditions and baseline_counts(outcome.draw) is None:
        texts.append(f"the counts of release {RELEASE} are missing: run it with --baseline")
    return [f"{name_of(outcome.draw)}: {text}" for text in sorted(texts)]


def shortfalls(outcomes):
    pooled = [text for own in scores(outcomes) for text in own.shortfalls]
    return pooled + [text for outcome in outcomes for text in draw_shortfalls(outcome)]
