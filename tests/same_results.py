"""Two results folders hold the same numbers, however their jobs were cut."""

import itertools

import numpy as np
import pandas as pd


def assert_same_results(found, expected, tables=("skipped",)):
    assert found.stations == expected.stations
    pairs = list(itertools.combinations(expected.stations, 2))
    if expected.settings["correlation"]["autocorrelations"]:
        pairs += [(station, station) for station in expected.stations]
    for a, b in pairs:
        readers = ["stack"] + ["daily", "windows"] * (
            expected.settings["correlation"]["keep"] != "total"
        )
        for reader in readers:
            one, other = (getattr(results, reader)(a, b) for results in (found, expected))
            assert one.index.equals(other.index)
            np.testing.assert_allclose(one, other, atol=1e-5 * np.nanmax(np.abs(other)), rtol=0)
    for product, tolerance in ("psd", 1e-3), ("stationarity", 1e-5):
        for station in expected.stations if product in expected.products else ():
            one, other = (getattr(results, product)(station) for results in (found, expected))
            assert one.index.equals(other.index)
            np.testing.assert_allclose(one, other, atol=tolerance, rtol=0)
    for name in tables:
        pd.testing.assert_frame_equal(
            _sorted(found, name), _sorted(expected, name), rtol=1e-3, atol=1e-4
        )


def _sorted(results, name):
    table = results.table(name)
    keys = [c for c in table if table[c].dtype.kind != "f" or c.endswith(("_hz", "_start_s"))]
    return table.sort_values(keys, ignore_index=True)
