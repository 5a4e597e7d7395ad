"""Which pairs are correlated, and which station of each is A."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray


def is_named(long_names: Sequence[str], wanted: Sequence[str]) -> NDArray[np.bool_]:
    """Whether each sensor (NET.STA.LOC) is among these, by its long name or its site's."""
    names = {name.removesuffix("--") for name in wanted}
    return np.array([n in names or n.rpartition(".")[0] in names for n in long_names], bool)


def oriented_pairs(
    names: Sequence[str],
    first: NDArray[np.int64],
    second: NDArray[np.int64],
    masters: NDArray[np.bool_] | None,
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Stations A and B of each pair i < j, with i from `first` and j from `second`, in that order.

    With masters, only their pairs are kept, and the master is A. Otherwise, and between two
    masters, A has the earlier name, so that no result depends on how stations are grouped.
    """
    i, j = (index.ravel() for index in np.meshgrid(first, second, indexing="ij"))
    wanted = (i < j) if masters is None else (i < j) & (masters[i] | masters[j])
    i, j = i[wanted], j[wanted]
    rank = np.argsort(np.argsort(np.array(names)))
    if masters is not None:
        rank = rank + len(names) * ~masters
    swapped = rank[j] < rank[i]
    return np.where(swapped, j, i), np.where(swapped, i, j)
