"""The selected picks as plain tables, for other programs' tomography."""

from pathlib import Path

from groundhum.errors import GroundhumError
from groundhum.results import Results

_PLACE = ["latitude", "longitude", "x_m", "y_m"]
_COLUMNS = ["station_a", "station_b", "side", "distance_m", "velocity_m_s", "error_m_s", "snr"]
_KEYS = ["kind", "component", "frequency_hz"]


def export_picks(results: Results | str | Path, folder: str | Path) -> list[Path]:
    """Write one CSV for each kind, component and frequency, such as group_ZZ_0.5Hz.csv.

    A row is a selected pick, with both stations' positions and its travel time. Files of the same
    names are replaced. Returns the paths.
    """
    results = results if isinstance(results, Results) else Results(results)
    places = results.table("stations").set_index("station")[_PLACE].dropna(axis=1, how="all")
    paths: dict[tuple[str, str, float], Path] = {}
    for part in results.table_parts("dispersion", [*_KEYS, *_COLUMNS], selected=True):
        part = part.join(places.add_prefix("a_"), "station_a").join(
            places.add_prefix("b_"), "station_b"
        )
        part["time_s"] = part.distance_m / part.velocity_m_s
        for key, rows in part.groupby(_KEYS):
            first = key not in paths
            path = paths.setdefault(key, Path(folder, "{}_{}_{:.10g}Hz.csv".format(*key)))
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                rows.drop(columns=_KEYS).to_csv(
                    path, mode="w" if first else "a", header=first, index=False
                )
            except OSError as error:
                cause = f"{path} cannot be written ({error.strerror}). Choose another folder."
                raise GroundhumError(cause) from error
    return list(paths.values())
