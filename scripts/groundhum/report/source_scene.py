"""What the pictures of isolated sources share: the stations, the sources and their models."""

from functools import cached_property

import numpy as np
import pandas as pd

from groundhum.figures.maps import NOWHERE, MapFrame, Places, Scenery
from groundhum.interference.geometry import Pairs
from groundhum.report.parts import Truth
from groundhum.report.places import places, some_stations
from groundhum.results import Results
from groundhum.store import layout
from groundhum.store.places import masters_in, plane_of, positions_in
from groundhum.store.sources import Sources


class SourceScene:
    def __init__(self, results: Results, truth: Truth) -> None:
        self.results, self.stations = results, results.table("stations")
        self.table = results.table("sources")
        self.origins = places(self.table.drop_duplicates("name"), "name")
        named = results.settings["correlation"]["masters"]
        self.masters = list(self.stations.station.iloc[masters_in(self.stations, named)])
        self._truth = truth

    @cached_property
    def sources(self) -> Sources:
        return Sources.load(self.results.folder / layout.SOURCES)

    def position(self, names: list[str]) -> np.ndarray:
        """As the stacks have them, (n, 2)."""
        return positions_in(self.stations.set_index("station").loc[names], self.sources.geographic)

    def pairs(self, master: str, receivers: np.ndarray) -> Pairs:
        sources = self.sources
        return Pairs.between(
            self.position([master]), receivers, sources.positions, sources.geographic
        )

    def scenery(self, master: str = "") -> Scenery:
        own = places(self.stations[self.stations.station == master])
        return Scenery(some_stations(self.stations), own, self.origins, self._true_sources())

    def frame(self, xy: np.ndarray, margin: float = 0.0) -> tuple[MapFrame, list[str]]:
        """Around these points and the sources near them. Also the sources that are left out."""
        # A far source would shrink the array to a dot.
        near = MapFrame.around(xy, margin=1).holds(self.origins.xy)
        inside = MapFrame.around(xy, margin=0).holds(self.origins.xy[near]).all()
        frame = MapFrame.around(xy, self.origins.xy[near], margin=margin if inside else 0.08)
        return frame, [
            name for name, shown in zip(self.origins.names, near, strict=True) if not shown
        ]

    def _true_sources(self) -> Places:
        if not self._truth.get("sources"):
            return NOWHERE
        sources = pd.DataFrame(self._truth["sources"])
        return Places(
            list(sources.name), plane_of(self.stations).to_xy(positions_in(sources, True))
        )
