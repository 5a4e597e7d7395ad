"""A tile's blocks, read as one."""

import os
from pathlib import Path

import h5py
import numpy as np
import pytest

from groundhum import GroundhumError
from groundhum.store.correlations import LagAxis, Rows, TileFiles, create_correlations
from groundhum.store.hdf5 import Stations

NAMES = [f"XX.{letter}" for letter in "ABCD"]
STATIONS = Stations(NAMES, NAMES, np.zeros((4, 2)), False)
EVERY = Rows(STATIONS, ["ZZ"], *np.triu_indices(4, 1), np.zeros(6, int), np.arange(6.0))
HELD = [[1, 2, 4], [1, 2, 4], [], [0, 2, 3, 5], [0, 1, 2, 3, 4, 5]]
VALUES = np.random.default_rng(0).standard_normal((len(HELD), 2, 6, 5), np.float32)
WINDOWS = np.arange(1, 1 + 12 * len(HELD)).reshape(VALUES.shape[:3])


def write_block(path, block, sign=1):
    rows, times = np.array(HELD[block], int), [2.0 * block, 2.0 * block + 1]
    described = EVERY[rows], LagAxis(1.0, 2), times, WINDOWS[block][:, rows]
    with create_correlations(path, *described, "1", {}) as dataset:
        dataset[...] = sign * VALUES[block][:, rows]
    return path


@pytest.fixture
def paths(tmp_path):
    return [write_block(tmp_path / f"{block}.h5", block) for block in range(len(HELD))]


def open_descriptors():
    return len(list(Path("/dev/fd").iterdir()))


def assert_whole(tile):
    held = np.array([np.isin(range(6), rows) for rows in HELD])[:, None]
    values = np.where(held[..., None], VALUES, np.nan).reshape(-1, 6, 5).swapaxes(0, 1)
    windows = (held * WINDOWS).reshape(-1, 6).T
    assert tile.rows.distance_m.tolist() == list(range(6))
    assert tile.times.tolist() == list(range(10))
    assert tile.total_windows().tolist() == windows.sum(axis=1).tolist()
    for rows in (slice(first, stop) for first in range(7) for stop in range(first, 7)):
        np.testing.assert_array_equal(tile.correlations(rows), values[rows])
        np.testing.assert_array_equal(tile.windows(rows), windows[rows])


def test_any_run_of_rows_whichever_of_them_each_block_holds(paths):
    assert_whole(TileFiles(paths))


@pytest.mark.parametrize("options", [{"compression": "gzip"}, {"dtype": ">f8"}])
def test_a_file_that_its_owner_repacked(paths, options):
    with h5py.File(paths[3], "r+") as file:
        values = file.pop("correlation")[()]
        file.create_dataset("correlation", data=values, **options)
    assert_whole(TileFiles(paths))


def test_a_file_that_a_run_replaces_meanwhile_is_not_mixed_in(paths):
    tile = TileFiles(paths)
    write_block(paths[0], 4, sign=-1)
    assert_whole(tile)


def test_a_file_that_is_cut_short_meanwhile_is_named(paths):
    tile = TileFiles(paths)
    os.truncate(paths[1], 100)
    with pytest.raises(GroundhumError, match=r"1\.h5 is cut short"):
        tile.correlations(slice(0, 6))


def test_no_file_stays_open_in_hdf5_and_none_at_all_afterwards(paths):
    in_hdf5, descriptors = h5py.h5f.get_obj_count(types=h5py.h5f.OBJ_FILE), open_descriptors()
    tile = TileFiles(paths)
    assert h5py.h5f.get_obj_count(types=h5py.h5f.OBJ_FILE) <= in_hdf5
    del tile
    assert open_descriptors() <= descriptors
