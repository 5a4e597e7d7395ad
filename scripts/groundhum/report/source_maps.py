"""Maps of the search for sources and of their bias, and the picks behind that bias."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from groundhum.figures import interference
from groundhum.figures.interference import PickPanel
from groundhum.figures.maps import MapFrame, Places
from groundhum.interference.bias import predict_bias
from groundhum.interference.geometry import Pairs
from groundhum.report import wording
from groundhum.report.grids import as_grid
from groundhum.report.parts import Picture
from groundhum.report.source_scene import SourceScene
from groundhum.store.places import plane_of

STRATEGIES = {
    "none": "No precaution",
    "side": "The cleaner side",
    "window": "A window on the arrival",
    "both": "Side and window",
}
MOST_ROUNDS, MOST_BIAS_MAPS = 4, 6
# The single traces are for receivers whose source arrival is this many periods before the direct.
LEADS = (0.0, 0.3, 0.6, 1.1, 3.0)
_BAND = ["band_min_hz", "band_max_hz"]


def search_pictures(scene: SourceScene) -> Iterator[Picture]:
    for number, (band, rows) in enumerate(scene.results.table("source_search").groupby(_BAND)):
        rounds, shares = [nodes for _, nodes in rows.groupby("round")], {}
        for nodes in rounds[:MOST_ROUNDS]:
            title = f"Round {nodes['round'].iloc[0]}, {nodes.velocity_m_s.iloc[0]:.0f} m/s"
            x, y, shares[title] = as_grid(nodes, "share_of_pairs")
        frame = MapFrame.around(np.array([(x[0], y[0]), (x[-1], y[-1])]), margin=0)
        caption = (
            "For a source at each point: the share of pairs whose envelope at "
            f"{wording.band(*band)} peaks at its lag, beyond chance. Each round leaves out the "
            "arrivals already found, and is drawn at its best velocity. A source is a sharp spot; "
            "a round that finds none ends the search. Grey has too few pairs to tell."
        ) + wording.sampled(len(shares), len(rounds), "rounds")
        figure = interference.search_maps(frame, x, y, shares, scene.scenery())
        yield Picture(_numbered("source-search", number), "The search for sources", figure, caption)


def bias_pictures(scene: SourceScene) -> Iterator[Picture]:
    grid = _first_grids(scene)
    maps = [(key, rows) for key, rows in grid.groupby(["station_a", *_BAND], sort=False)]
    for number, ((master, *band), rows) in enumerate(maps[:MOST_BIAS_MAPS]):
        if rows.bias_percent.isna().all():
            continue
        percent = {}
        for strategy, title in STRATEGIES.items():
            x, y, percent[title] = as_grid(rows[rows.strategy == strategy], "bias_percent")
        frame, far = scene.frame(np.array([(x[0], y[0]), (x[-1], y[-1])]))
        caption = (
            f"The predicted error at {wording.band(*band)} for a receiver at each point, "
            f"correlated with the master {master}. Red is too fast and blue too slow; the scale "
            "is linear to 1% and logarithmic beyond. Grey is too near the master to measure. "
            "Small triangles are stations."
        )
        caption += f" Beyond the map: {wording.listing(far)}." if far else ""
        if len(maps[:MOST_BIAS_MAPS]) * len(rows) < scene.results.table_size("interference_grid"):
            caption += " The table interference_grid has every master and band."
        marks, panels = _pick_panels(scene, rows) if not number else (None, [])
        figure = interference.bias_maps(frame, x, y, percent, scene.scenery(master), marks)
        title = f"Bias under four strategies, from {master}"
        yield Picture(_numbered("interference", number), title, figure, caption)
        if panels:
            caption = (
                "The modelled traces at the lettered points of the map, from the line through "
                "master and source outwards. As the source's arrival moves ahead of the direct "
                "wave, it first pulls the envelope's peak, then cancels it, and at last stands "
                "apart, where the higher of the two takes the pick."
            )
            yield Picture("source-picks", "Single picks", interference.pick_panels(panels), caption)


def _numbered(name: str, number: int) -> str:
    return f"{name}-{number + 1}" if number else name


def _first_grids(scene: SourceScene) -> pd.DataFrame:
    """The rows of the first few masters, without reading those of the rest."""
    columns = ["station_a", "x_m", "y_m", *_BAND, "strategy", "bias_percent"]
    parts, seen = [pd.DataFrame(columns=columns)], set()
    for batch in scene.results.table_batches("interference_grid", columns):
        parts.append(batch)
        seen |= set(batch.station_a.unique())
        if len(seen) > MOST_BIAS_MAPS:
            break
    return pd.concat(parts[1:] or parts)


def _pick_panels(scene: SourceScene, rows: pd.DataFrame) -> tuple[Places | None, list[PickPanel]]:
    """Receivers on an arc behind the master, as seen from the first source."""
    model, master = scene.sources.models[0], rows.station_a.iloc[0]
    centre = scene.stations.set_index("station").loc[master, ["x_m", "y_m"]].to_numpy(float)
    towards = np.arctan2(*(scene.origins.xy[0] - centre)[::-1])
    nodes = rows[["x_m", "y_m"]].to_numpy()
    radius_m = max(0.35 * np.ptp(nodes, axis=0).max(), 3 * model.velocity_m_s / model.centre_hz)
    angles = towards + np.pi + np.linspace(0, np.pi / 2, 181)
    xy = centre + radius_m * np.column_stack([np.cos(angles), np.sin(angles)])
    pairs: Pairs = scene.pairs(master, plane_of(scene.stations).from_xy(xy))
    leads = (pairs.distance_m - pairs.offsets_m[:, 0]) * model.centre_hz / model.velocity_m_s
    chosen = np.unique(np.abs(leads[:, None] - LEADS).argmin(axis=0))
    pairs, letters = pairs[chosen], list("abcde"[: len(chosen)])
    bias = predict_bias(model, pairs)
    if not np.isfinite(bias.true_s).all():
        return None, []
    lags_s = np.linspace(-1, 1, 801) * (bias.true_s.max() + 3 / model.centre_hz)
    values = model.signals(pairs, lags_s), bias.true_s, bias.picked_s["none"], bias.percent["none"]
    panels = [PickPanel(*one, lags_s) for one in zip(letters, *values, strict=True)]
    return Places(letters, xy[chosen]), panels
