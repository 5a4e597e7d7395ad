import h5py
import pytest

from groundhum import GroundhumError, Results
from groundhum.store import hdf5
from groundhum.store.files import whole_file


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (target := tmp_path / "a[1].txt").write_text("old")
    (tmp_path / ".a[1].txt.dead.partial").touch()
    with pytest.raises(OSError, match="full"), whole_file(target) as partial:
        partial.write_text("half")
        raise OSError("full")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_file_from_a_later_format_is_refused(tmp_path):
    with hdf5.create(tmp_path / "a.h5", "test", {}):
        pass
    with h5py.File(tmp_path / "a.h5", "r+") as file:
        file.attrs["format_version"] += 1
    with pytest.raises(GroundhumError, match="Upgrade groundhum"):
        hdf5.open_file(tmp_path / "a.h5")


def test_a_file_that_the_reader_holds_open_in_h5py_can_be_read(tmp_path):
    with hdf5.create(tmp_path / "a.h5", "test", {"band": 1}):
        pass
    with h5py.File(tmp_path / "a.h5"):
        assert hdf5.settings_of(hdf5.open_file(tmp_path / "a.h5")) == {"band": 1}


def test_files_of_different_settings_are_not_read_as_one(tmp_path):
    for band in 1, 2:
        with hdf5.create(tmp_path / f"{band}.h5", "test", {"band": band}):
            pass
    with pytest.raises(GroundhumError, match="different settings"):
        hdf5.common_settings([hdf5.open_file(path) for path in tmp_path.iterdir()])


def test_a_folder_without_a_run_says_so(tmp_path):
    with pytest.raises(GroundhumError, match="no finished run"):
        Results(tmp_path)
