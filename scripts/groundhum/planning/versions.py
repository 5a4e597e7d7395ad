"""Each stage's version. Raise one when a change of code alters that stage's numbers.

The version is among the rule's params, so an upgrade redoes that stage and what follows it, and
nothing else.
"""

STAGE_VERSIONS = {
    "simulation": 1,
    "index": 1,
    "instruments": 1,
    "motion": 1,
    "psd": 1,
    "shapes": 1,
    "stationarity": 1,
    "windows": 1,
    "correlation": 1,
    "autocorrelation": 1,
    "stack": 1,
    "import": 1,
    "dispersion": 1,
    "dvv": 1,
    "sources": 1,
    "interference": 1,
}
