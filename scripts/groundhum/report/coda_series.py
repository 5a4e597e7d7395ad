"""What the sections on dv/v and convergence share: naming series, and values by station."""

from collections.abc import Sequence

import pandas as pd

from groundhum.figures.maps import Places
from groundhum.figures.style import Floats
from groundhum.report import wording
from groundhum.results import Results

WINDOW = ["band_min_hz", "band_max_hz", "coda_start_s", "coda_end_s"]


def describe(row: pd.Series) -> str:
    kind = "autocorrelations" if row.correlations == "auto" else "pairs"
    coda = f"coda {wording.number(row.coda_start_s)} to {wording.number(row.coda_end_s)} s"
    return f"{row.component} {kind}, {wording.band(row.band_min_hz, row.band_max_hz)}, {coda}"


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
