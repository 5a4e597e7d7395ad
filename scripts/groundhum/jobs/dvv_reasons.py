"""Why a value of dv/v is not selected."""

from groundhum.jobs.checked_tile import LEFT_OUT as LEFT_OUT_TEXT
from groundhum.jobs.coda_windows import TOO_SHORT
from groundhum.monitoring import stretching

REASONS = (
    *stretching.REASONS,
    "no window was correlated in this time",
    LEFT_OUT_TEXT,
    "no window was correlated in the reference's time",
    "the checks left a station out for all of the reference's time; the table checks says why",
    "there is only one stack, which is its own reference",
    TOO_SHORT,
    "an isolated source arrives within the coda window",
    "an isolated source may be in the coda window, as a position or the velocity is unknown",
)
_OWN = range(len(stretching.REASONS), len(REASONS))
NO_WINDOWS, LEFT_OUT, NO_REFERENCE, REFERENCE_LEFT_OUT, OWN_REFERENCE = _OWN[:5]
NO_CODA, SOURCE, SOURCE_UNKNOWN = _OWN[5:]
