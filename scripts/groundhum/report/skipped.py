"""The table `skipped`, summed up in one pass."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from groundhum.figures.style import Span
from groundhum.report import wording
from groundhum.report.coverage import Coverage
from groundhum.report.parts import Table
from groundhum.report.series import MOST_STEPS, seconds
from groundhum.results import Results

MOST_ROWS = 100
MOST_REASONS = 15
_COLUMNS = ["station", "channel", "file", "start", "end", "kind", "reason"]
_NUMBER = re.compile(r"\d+(?:[.,]\d+)*(?:e[+-]?\d+)?")


class Skipped:
    """`missing` covers the gaps of these stations, and `lost` also what was left out."""

    def __init__(self, results: Results, stations: Sequence[str], span: Span) -> None:
        self.missing = Coverage(len(stations), span, MOST_STEPS)
        self.lost = Coverage(len(stations), span, MOST_STEPS)
        self.kinds: Counter[str] = Counter()
        self._stations = pd.Index(stations)
        self._counts: Counter[str] = Counter()
        self._wordings: dict[str, set[str]] = {}
        self._examples: list[pd.DataFrame] = []
        for batch in results.table_batches("skipped", _COLUMNS):
            self._cover(batch)
            self._count(batch)

    def tables(self) -> list[Table]:
        total = self.kinds.total()
        if not total:
            return []
        reasons = [
            [f"{count:,}", wording.clip(min(texts)) + (" (and the like)" if len(texts) > 1 else "")]
            for pattern, count in self._counts.most_common(MOST_REASONS)
            for texts in [self._wordings[pattern]]
        ]
        rare = len(self._counts) - len(reasons)
        caption = f"There are {wording.count(rare, 'rarer reason')} as well." if rare else ""
        shown = _of_every_reason(pd.concat(self._examples, ignore_index=True))
        note = wording.sampled(len(shown), total, "entries, some for each reason")
        return [
            Table(
                "skipped-reasons", "Why data was skipped", ["Entries", "Reason"], reasons, caption
            ),
            Table(
                "skipped",
                "What was skipped",
                ["Station", "From (UTC)", "For", "Reason", "File"],
                list(map(_cells, shown.itertuples())),
                f'{note} Results.table("skipped") has every entry.',
                folded=len(shown) > 12,
            ),
        ]

    def _cover(self, batch: pd.DataFrame) -> None:
        rows, starts, ends = (
            self._stations.get_indexer(batch.station),
            *map(seconds, (batch.start, batch.end)),
        )
        timed = (rows >= 0) & np.isfinite(starts) & np.isfinite(ends)
        for coverage, kinds in (self.missing, ["gap"]), (self.lost, ["gap", "unusable", "window"]):
            chosen = timed & batch.kind.isin(kinds).to_numpy()
            coverage.add(rows[chosen], starts[chosen], ends[chosen])

    def _count(self, batch: pd.DataFrame) -> None:
        self.kinds.update(batch.kind.value_counts().to_dict())
        patterns = {}
        for reason, count in batch.reason.value_counts().items():
            # Reasons that differ only in a byte offset or a date are one reason.
            patterns[reason] = pattern = _NUMBER.sub("#", reason)
            self._counts[pattern] += count
            if len(texts := self._wordings.setdefault(pattern, set())) < 2:
                texts.add(reason)
        self._examples.append(_of_every_reason(batch.assign(pattern=batch.reason.map(patterns))))


def _of_every_reason(rows: pd.DataFrame) -> pd.DataFrame:
    """MOST_ROWS rows, taken from the reasons in turn so that a common one cannot hide the rest."""
    turns = rows.groupby("pattern").cumcount().to_numpy()
    return rows.iloc[np.sort(np.argsort(turns, kind="stable")[:MOST_ROWS])]


def _cells(row: pd.Series) -> list[str]:
    start, end = seconds([row.start.to_datetime64(), row.end.to_datetime64()])
    return [
        f"{row.station} {row.channel.rpartition('.')[2]}".strip(),
        wording.moment(start) if np.isfinite(start) else "",
        wording.duration(end - start) if np.isfinite(end - start) else "",
        wording.clip(row.reason),
        wording.clip(row.file, 120),
    ]
