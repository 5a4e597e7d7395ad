"""One pair's FTAN images with its picks, for the report and for `groundhum ftan`."""

from matplotlib.figure import Figure

from groundhum.figures.dispersion import PairPicks, ftan_panels
from groundhum.imaging.ftan_image import FtanImage
from groundhum.results import NotInResults, Results


def ftan_figure(results: Results, a: str, b: str, component: str = "ZZ") -> Figure:
    images, picks = {}, {}
    for side, rows in results.picks(a, b, component).groupby("side", sort=False):
        frame, title = results.ftan(a, b, component, side), f"{a} to {b}, {side}"
        images[title] = FtanImage(
            frame.index.to_numpy(), frame.columns.to_numpy(), frame.to_numpy()
        )
        picks[title] = PairPicks(*(rows[name].to_numpy() for name in PairPicks._fields))
    if not images:
        raise NotInResults(f"Dispersion was not measured from {a} to {b}.")
    return ftan_panels(images, picks)
