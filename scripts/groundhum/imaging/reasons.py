"""Why a velocity is not fit to use."""

from enum import IntEnum

import numpy as np


class Reason(IntEnum):
    """The first that applies is given. `has_value` says with which the velocity is kept."""

    FIT = 0
    NO_DATA = 1
    NO_DISTANCE = 2
    OUTSIDE_BAND = 3
    BEYOND_LAGS = 4
    WINDOW_EDGE = 5
    NO_ENERGY = 6
    JUMP = 7
    NO_PHASE = 8
    NO_CURVE = 9
    PHASE_BREAK = 10
    TOO_CLOSE = 11
    LOW_SNR = 12
    SHORT_NOISE = 13
    OFF_RIDGE = 14
    UNSURE_CURVE = 15
    UNSURE_CYCLE = 16
    SOURCE_SIDE = 17
    NO_CLEAN_SIDE = 18
    SILENT_CLEAN_SIDE = 19
    FOLDED_SOURCE = 20
    SOURCE_UNKNOWN = 21
    NO_DIRECTIONS = 22
    OFF_AXIS = 23
    REJECTED = 24
    LEFT_OUT = 25
    ONLY_ROUNDING = 26
    NOT_PROMINENT = 27
    NO_SIGNAL = 28
    OVERTONE = 29
    OVERTONE_OVERLAPS = 30
    UNEVEN_NOISE = 31
    SIDES_DISAGREE = 32
    UNLIKE_NEIGHBOURS = 33
    LARGE_ERROR = 34
    SPECTRAL_HOLE = 35


REASONS = (
    "",
    "the correlation is empty or not finite",
    "the distance is zero or unknown",
    "the frequency is outside the band of the correlations",
    "the arrival is too near or beyond the largest lag",
    "the envelope peaks on the edge of the velocity window",
    "no arrival has this frequency",
    "the ridge jumps at this frequency",
    "phase velocity is measured on ZZ, RR and TT only",
    "the array has no mean curve to choose the cycle by",
    "the phase is not continuous here, or no cycle gives a velocity within the range",
    "the stations are too few wavelengths apart",
    "the signal-to-noise ratio is too low",
    "the lags are too short to tell the arrival from noise",
    "the arrival is off the main ridge",
    "too few pairs settle the cycle of the array's mean curve; give dispersion.reference",
    "another cycle fits nearly as well",
    "an isolated source arrives on this side, and the other side is clean",
    "no side is clean, and an isolated source overlaps the direct wave on this one",
    "the clean side has no signal, and an isolated source overlaps the direct wave on this one",
    "folding puts an isolated source on the direct wave",
    "an isolated source cannot be avoided, as a position or the velocity is unknown",
    "the noise's directions are unknown at this frequency or on this component",
    "too little noise travels along this path to correct for its directions",
    "rejected in dispersion.corrections",
    "the checks left this stack out",
    "the stack holds only rounding at this frequency",
    "the arrival does not stand out from the lags that follow it",
    "few pairs have a signal at this frequency, and this ridge reaches no other",
    "the arrival is an overtone",
    "an overtone overlaps the fundamental mode",
    "the noise is too uneven about the direction of this path",
    "the two sides disagree",
    "the velocity is far from that of neighbouring paths, and no other side confirms it",
    "the error is too large; see dispersion.max_error",
    "the stacks have a hole in their spectrum at or next to this frequency",
)


def first_of(faults: dict[Reason, np.ndarray]) -> np.ndarray:
    """The code of the first mask that is true, or zero. The masks broadcast."""
    return np.select(list(faults.values()), [int(code) for code in faults]).astype(np.uint8)


def has_value(reason: np.ndarray) -> np.ndarray:
    unmeasured = (reason == Reason.LEFT_OUT) | (reason == Reason.ONLY_ROUNDING)
    return (reason == Reason.FIT) | ((reason >= Reason.TOO_CLOSE) & ~unmeasured)


def with_faults(reason: np.ndarray, faults: dict[Reason, np.ndarray]) -> np.ndarray:
    """The reasons, with the first of these faults for each pick that had none."""
    return np.where(reason == Reason.FIT, first_of(faults), reason).astype(np.uint8)
