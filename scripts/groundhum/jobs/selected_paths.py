"""The selected picks of one frequency, kind and component, as paths between numbered stations."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from groundhum.jobs.stack_sample import name_codes, pair_lots
from groundhum.store.tables import read_table

_COLUMNS = ["station_a", "station_b", "component", "kind", "side", "frequency_hz", "distance_m"]
_COLUMNS += ["velocity_m_s", "error_m_s", "amplitude"]
Key = tuple[str, str, float]


@dataclass(frozen=True)
class Picked:
    """One value for each pick. The wave travels from `origin` to `receiver`."""

    origin: np.ndarray
    receiver: np.ndarray
    folded: np.ndarray
    distance_m: np.ndarray
    velocity_m_s: np.ndarray
    error_m_s: np.ndarray
    amplitude: np.ndarray

    def __len__(self) -> int:
        return len(self.origin)

    def __getitem__(self, chosen: Any) -> "Picked":
        return Picked(*(values[chosen] for values in vars(self).values()))

    def by_pair(self) -> "Picked":
        """The weighted mean of each pair's sides, whose amplitudes are dropped."""
        low, high = np.sort([self.origin, self.receiver], axis=0).astype(np.int64)
        _, first, pair = np.unique(low << 32 | high, return_index=True, return_inverse=True)
        # A velocity that the user gave may have no error.
        errors = np.maximum(self.error_m_s, 1e-6)
        weights = np.where(np.isnan(errors), 1e12, errors**-2.0)
        total, own = np.bincount(pair, weights), self[first]
        velocity = np.bincount(pair, weights * self.velocity_m_s) / total
        error = np.where(np.bincount(pair, np.isnan(errors)) > 0, np.nan, total**-0.5)
        return Picked(
            own.origin, own.receiver, own.folded, own.distance_m, velocity, error, np.nan * error
        )


def read_selected(
    paths: Sequence[str],
    stations: Sequence[str],
    frequencies: Sequence[float],
    share: float,
    masters: np.ndarray,
) -> dict[Key, tuple[Picked, np.ndarray]]:
    """By (component, kind, frequency): the picks, and which are in this share of the pairs.

    Those of `masters`, a mask of the stations, are all read. Stations not listed are left out.
    """
    names, codes = pa.array(stations, pa.string()), name_codes(stations)
    parts: dict[Key, list[list[np.ndarray]]] = {}
    for path in paths if stations else ():
        table = read_table(path, _COLUMNS, {"selected": True, "frequency_hz": list(frequencies)})
        a, b = (pc.index_in(table[end], names).fill_null(-1).to_numpy() for end in _COLUMNS[:2])
        drawn = pair_lots(codes[a], codes[b]) / 2.0**64 <= share
        wanted = (a >= 0) & (b >= 0) & (drawn | masters[a] | masters[b])
        back, folded = (pc.equal(table["side"], side).to_numpy() for side in ("acausal", "folded"))
        columns = [np.where(back, b, a), np.where(back, a, b), folded]
        columns += [*(table[name].to_numpy() for name in _COLUMNS[6:]), drawn]
        keys = table.select(["component", "kind", "frequency_hz"]).to_pandas(use_threads=False)
        for key, rows in keys[wanted].groupby(list(keys)).groups.items():
            parts.setdefault(key, []).append([values[rows] for values in columns])
    joined = {key: list(map(np.concatenate, zip(*own, strict=True))) for key, own in parts.items()}
    return {key: (Picked(*columns[:-1]), columns[-1]) for key, columns in joined.items()}
