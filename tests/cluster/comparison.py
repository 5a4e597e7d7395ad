"""Whether two results folders hold the very same numbers."""

import h5py
import numpy as np
import pandas as pd

# These hold times of day, names of files, or what only one way of getting there needs.
NOT_RESULTS = {"benchmarks", "intermediates", "logs", "simulation", "work"}


def assert_same_results(folder, reference):
    names = stored_files(reference)
    assert {name.parts[0] for name in names} >= {"correlations", "measurements", "psd", "stacks"}
    assert stored_files(folder) == names
    for name in names:
        assert_same_file(folder / name, reference / name)
    assert (folder / "report.html").exists()


def stored_files(results, leave_out=NOT_RESULTS):
    paths = [path for suffix in ("h5", "parquet") for path in results.rglob(f"*.{suffix}")]
    names = sorted(path.relative_to(results) for path in paths)
    return [name for name in names if name.parts[0] not in leave_out]


def assert_same_file(path, reference):
    if path.suffix == ".parquet":
        tables = pd.read_parquet(path), pd.read_parquet(reference)
        pd.testing.assert_frame_equal(*tables, check_exact=True, obj=str(path))
        return
    found, expected = _datasets(path), _datasets(reference)
    assert found.keys() == expected.keys(), path
    for name, values in expected.items():
        np.testing.assert_array_equal(found[name], values, f"{path}: {name}")


def _datasets(path):
    with h5py.File(path) as file:
        names = []
        file.visit(names.append)
        return {name: file[name][()] for name in names if isinstance(file[name], h5py.Dataset)}
