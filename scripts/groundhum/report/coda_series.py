"""What the sections on dv/v and convergence share: naming series, and values by station."""

from collections.abc import Sequence

import pandas as pd

from groundhum.figures.maps import Places
from groundhum.figures.style import Floats
from groundhum.report import wording
from groundhum.results import Results

WINDOW = ["band_min_hz", "band_max_hz", "coda_start_s", "coda_end_s"]


# The columns of a table of pairs that `pairs_behind` and `describe` read.
PAIR_COLUMNS = ["station_a", "station_b", "component", *WINDOW, "coda_number", "selected"]


def pairs_behind(row: pd.Series, pairs: pd.DataFrame, codas: list[list[float]]) -> pd.DataFrame:
    """The selected rows of a table of pairs that go into the series of a mean's `row`.

    A mean names its window as `codas` has it, which is `dvv.coda`.
    """
    own = pairs.selected & ((pairs.station_a == pairs.station_b) == (row.correlations == "auto"))
    own &= pairs.coda_number == codas.index([row.coda_start_s, row.coda_end_s])
    for column in "component", "band_min_hz", "band_max_hz", "method", "side", "season":
        if column in pairs:
            own &= pairs[column] == row[column]
    return pairs[own]


def describe(row: pd.Series, pairs: pd.DataFrame) -> str:
    """A mean's series, with the windows in which the `pairs` behind it were measured."""
    kind = "autocorrelations" if row.correlations == "auto" else "pairs"
    series = f"{row.component} {kind}, {wording.band(row.band_min_hz, row.band_max_hz)}"
    if pairs.empty:
        return series
    lags = f"{wording.number(pairs.coda_start_s.min())} to {wording.number(pairs.coda_end_s.max())}"
    return f"{series}, {'coda' if pairs.coda_start_s.nunique() == 1 else 'codas within'} {lags} s"


def rows_like(
    results: Results, table: str, like: pd.Series, keys: Sequence[str], columns: Sequence[str]
) -> pd.DataFrame:
    """These columns of the rows that agree with `like` in `keys`, read a piece at a time."""
    pieces = [
        batch.loc[(batch[keys] == like[keys]).all(axis=1), columns]
        for batch in results.table_batches(table, [*keys, *columns])
    ]
    return pd.concat(pieces) if pieces else pd.DataFrame(columns=list(columns))


def at_stations(rows: pd.DataFrame, column: str, stations: Places) -> Floats:
    """From one row for each station, in the order of `stations`. NaN where there is none."""
    return rows.set_index("station")[column].reindex(stations.names).to_numpy(float)
