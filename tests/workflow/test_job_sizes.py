"""Known noise through the whole workflow, cut into jobs in two ways."""

import json

import h5py
import numpy as np
import pandas as pd
import pytest

import delayed_noise
import reference_correlation
from groundhum import GroundhumError
from same_results import assert_same_results
from workflows import snakemake


def run(folder, **jobs):
    delayed_noise.write_archive(folder, "ABCD", 2)
    delayed_noise.write_day(folder, "B", 1, hours=(0, 6))
    # Overlapping windows cross midnight, and so the boundary between blocks.
    products, correlation = ["psd", "stationarity", "stacks"], {"overlap": 0.5}
    config = delayed_noise.config(2, products=products, correlation=correlation, jobs=jobs)
    return snakemake(folder, config).results


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return run(tmp_path_factory.mktemp("whole"), days_per_block=10)


def test_results_do_not_depend_on_the_size_of_jobs(whole, tmp_path):
    assert_same_results(run(tmp_path, stations_per_group=2, days_per_block=1), whole)


def test_stacks_match_a_direct_sum_over_the_stored_ground_motion(whole):
    (path,) = whole.folder.glob("intermediates/motion/*/*/*.h5")
    with h5py.File(path) as file:
        motion = {
            name: file[f"motion/{n}"][0] for n, name in enumerate(file["stations/name"].asstr())
        }
    for a, b in ("XX.A", "XX.D"), ("XX.C", "XX.B"):
        expected, windows = reference_correlation.correlate(
            motion[a], motion[b], 1, 3600, 60, (0.05, 0.35), step=1800, bins=21
        )
        found = whole.stack(a, b)
        assert found.attrs["windows"] == windows
        assert np.abs(found - expected).max() < 1e-5 * expected.max()


def test_a_delay_lands_on_its_lag_with_its_sign(whole):
    for a, b in "AB", "BA", "AC", "CD":
        delay = delayed_noise.DELAYS[b] - delayed_noise.DELAYS[a]
        assert whole.stack(f"XX.{a}", f"XX.{b}", "ZZ").idxmax() == delay
        assert (whole.daily(f"XX.{a}.", f"XX.{b}").idxmax(axis=1) == delay).all()


def test_stacks_are_weighted_by_their_windows(whole):
    daily, windows = whole.daily("XX.A", "XX.B"), whole.windows("XX.A", "XX.B")
    assert windows.tolist() == [48, 11]
    expected = np.average(daily, axis=0, weights=windows)
    np.testing.assert_allclose(whole.stack("XX.A", "XX.B"), expected, atol=1e-6)
    np.testing.assert_allclose(whole.moving("XX.A", "XX.B", days=3).iloc[0], expected, atol=1e-6)


def test_white_noise_gives_its_known_psd(whole):
    psd = whole.psd("XX.A")
    variance = delayed_noise.COMMON_RMS**2 + delayed_noise.LOCAL_RMS**2
    assert len(psd) == 48 and "counts" in psd.attrs["units"]
    assert psd.loc[:, 0.02:0.4].mean(axis=None) == pytest.approx(
        10 * np.log10(2 * variance), abs=0.2
    )
    assert psd.loc[:, 0.41:].isna().all(axis=None)
    assert whole.psd("XX.B").dropna(how="all").index[-1] == pd.Timestamp("2021-03-02 05:00")


def test_stationarity_runs_on_across_midnight_once_a_day_lies_behind_it(whole):
    series = whole.stationarity("XX.A")
    assert series.index.equals(pd.date_range("2021-03-01 00:30", "2021-03-03", freq="5min"))
    assert series[:"2021-03-02 00:25"].isna().all()
    assert (series["2021-03-02 00:30":] > 0.98).all()


def test_every_hdf5_file_describes_itself(whole):
    paths = list(whole.folder.rglob("*.h5"))
    assert len(paths) > 8
    for path in paths:
        with h5py.File(path) as file:
            assert file.attrs["format_version"] == 2 and file.attrs["groundhum_version"]
            assert json.loads(file.attrs["settings"])
    with h5py.File(next(whole.folder.glob("stacks/*"))) as file:
        assert all(file[name].attrs["units"] for name in ("lag", "time", "correlation", "windows"))


@pytest.mark.parametrize(
    ("read", "expected"),
    [
        (lambda results: results.stack("XX.A", "XX.Q"), "no station XX.Q"),
        (lambda results: results.stack("XX.A", "XX.B", "TT"), "no TT correlation"),
        (lambda results: results.table("dvv"), "no table dvv"),
    ],
)
def test_what_is_not_there_is_named(whole, read, expected):
    with pytest.raises(GroundhumError, match=expected):
        read(whole)
