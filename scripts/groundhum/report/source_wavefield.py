"""A master's correlations over the array: beside their model, and with the sources removed."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from groundhum.figures import wavefield
from groundhum.figures.correlations import scaled
from groundhum.interference.model import WaveModel, band_passed, likeness
from groundhum.report import wording
from groundhum.report.parts import Animation, Picture
from groundhum.report.source_scene import SourceScene
from groundhum.results import NotInResults

FEWEST_RECEIVERS = 5
MOST_FRAMES = 60
RECEIVERS_AT_ONCE = 500


class Gather:
    """The first master's stacks in the first band. `traces` is (receivers, lags)."""

    def __init__(self, scene: SourceScene) -> None:
        self._scene, self.master = scene, scene.masters[0]
        self.model: WaveModel = scene.sources.models[0]
        stacks = scene.results.gather(self.master, scene.sources.component).dropna()
        stations = scene.stations.set_index("station").loc[stacks.index]
        stacks = stacks[np.isfinite(stations.x_m) & stacks.any(axis=1)]
        self.names, self.lags_s = list(stacks.index), stacks.columns.to_numpy()
        self.xy = stations.loc[self.names, ["x_m", "y_m"]].to_numpy()
        self.pairs, self.traces = (
            scene.pairs(self.master, scene.position(self.names)),
            self.of(stacks),
        )

    def of(self, stacks: pd.DataFrame) -> np.ndarray:
        rate = 1 / (self.lags_s[1] - self.lags_s[0])
        return band_passed(stacks.loc[self.names].to_numpy(), rate, self.model.band)

    def modelled(self) -> np.ndarray:
        """(2, receivers, lags): the direct waves alone, and with the sources."""
        parts = []
        for first in range(0, len(self.names), RECEIVERS_AT_ONCE):
            own = self.pairs[first : first + RECEIVERS_AT_ONCE]
            signals = self.model.signals(own, self.lags_s).real
            parts.append([signals[:, :2].sum(axis=1), signals.sum(axis=1)])
        return np.concatenate(parts, axis=1)


def gather_of(scene: SourceScene) -> Gather | None:
    """None where there is no model, or too few receivers to make a picture."""
    model = scene.sources.models[0]
    if not scene.masters or not np.isfinite([model.velocity_m_s, *model.strengths]).all():
        return None
    try:
        gather = Gather(scene)
    except NotInResults:
        return None
    return gather if len(gather.names) >= FEWEST_RECEIVERS else None


def wavefield_pictures(scene: SourceScene, gather: Gather) -> Iterator[Picture | Animation]:
    model, (direct, whole) = gather.model, gather.modelled()
    fields = {"Observed": scaled(gather.traces), "Modelled": scaled(whole)}
    frame, scenery = scene.frame(gather.xy, 0.06)[0], scene.scenery(gather.master)
    usual_s = min(np.median(gather.pairs.distance_m) / model.velocity_m_s, gather.lags_s[-1] / 2)
    shown = np.abs(gather.lags_s[:, None] - 0.8 * usual_s * np.array([-1, 0, 1])).argmin(axis=0)
    caption = (
        f"Each dot is a station's correlation with {gather.master} at {wording.band(*model.band)}, "
        "scaled to its peak. The direct wave closes in on the master and spreads out again. A "
        "source's wave only spreads, from the source. Over all lags, the model matches the stacks "
        f"with a mean coefficient of {likeness(gather.traces, whole):.2f}, and of "
        f"{likeness(gather.traces, direct):.2f} without the sources."
    )
    snapshots = {title: traces[:, shown] for title, traces in fields.items()}
    figure = wavefield.snapshots(frame, gather.xy, gather.lags_s[shown], snapshots, scenery)
    yield Picture("wavefield", "The correlation wavefield", figure, caption)
    reach_s = min(1.6 * usual_s, gather.lags_s[-1])
    inside = np.flatnonzero(np.abs(gather.lags_s) <= reach_s)
    inside = inside[:: -(-len(inside) // MOST_FRAMES)]
    frames = {title: traces[:, inside] for title, traces in fields.items()}
    gif = wavefield.animation(frame, gather.xy, gather.lags_s[inside], frames, scenery)
    caption = f"The same from {-reach_s:.3g} to {reach_s:.3g} s."
    yield Animation("wavefield-animation", "The wavefield in motion", gif, caption)


def removal_picture(scene: SourceScene, gather: Gather) -> Picture:
    cleaned = scene.results.gather(gather.master, scene.sources.component, cleaned=True)
    order = np.argsort(gather.pairs.distance_m)
    before, after = gather.traces[order], gather.of(cleaned)[order]
    reach_s = 1.3 * gather.pairs.distance_m.max() / gather.model.velocity_m_s
    inside = np.abs(gather.lags_s) <= reach_s + 2 / gather.model.centre_hz
    peaks = np.abs(before).max(axis=1, keepdims=True)
    panels = {"Before": before, "After": after, "Taken out": before - after}
    panels = {title: (traces / peaks)[:, inside] for title, traces in panels.items()}
    caption = (
        f"The stacks of {gather.master} at {wording.band(*gather.model.band)}, by distance. A row "
        "has the same scale in all three panels. The direct waves draw a V, which should be all "
        "that is left; what is taken out should show none."
    )
    figure = wavefield.gathers(gather.lags_s[inside], gather.pairs.distance_m[order], panels)
    return Picture("source-removal", "Before and after removal", figure, caption)
