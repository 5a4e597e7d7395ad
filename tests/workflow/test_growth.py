"""One results folder through a project's life. Each step redoes only what it must."""

import os
import shutil

import pytest

import delayed_noise
from same_results import assert_same_results
from workflows import snakemake
from written_archives import WITHOUT_REPORT

pytestmark = pytest.mark.growth

# With blocks of two days: the first day alone, then the second and third, then the fourth.
FIRST, MIDDLE, LAST = "2021-02-28", "2021-03-02", "2021-03-04"
TABLES = ("skipped", "dispersion", "dvv")


class Project:
    def __init__(self, folder):
        self.folder = folder
        self.config = delayed_noise.config(
            3,
            products=["stacks"],
            correlation={"autocorrelations": False},
            jobs={"days_per_block": 2},
        )

    def run(self):
        """Runs, and returns the stored files that were written."""
        before = self._stamps()
        self.results = snakemake(self.folder, self.config).results
        return {name for name, stamp in self._stamps().items() if before.get(name) != stamp}

    def is_up_to_date(self):
        return "Nothing to be done" in snakemake(self.folder, self.config, "-n").output

    def assert_same_as_clean_run(self, tables=("skipped",)):
        clean = self.folder.with_name("clean")
        shutil.rmtree(clean, ignore_errors=True)
        shutil.copytree(self.folder, clean, ignore=shutil.ignore_patterns("results", ".snakemake"))
        config = self.config | {"jobs": {"days_per_block": 10}}
        assert_same_results(self.results, snakemake(clean, config, *WITHOUT_REPORT).results, tables)

    def add_station(self, stations):
        delayed_noise.write_stations(self.folder, stations)
        for day in range(4):
            delayed_noise.write_day(self.folder, stations[-1], day)

    def _stamps(self):
        root = self.folder / "results"
        return {str(p.relative_to(root)): p.stat().st_mtime_ns for p in root.rglob("*.h5")}


def under(folder, names):
    return {
        name.removeprefix(f"{folder}/").removesuffix(".h5")
        for name in names
        if name.startswith(folder)
    }


def before_checks(names):
    """A new station can change the verdict on the others, so all that follows it is redone."""
    later = "work/surveys/", "corrections.h5", "stacks/", "work/sums/", "work/dispersion/"
    return {name for name in names if not name.startswith(later)}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("growth") / "project")
    delayed_noise.write_archive(project.folder, "BCD", 3)
    project.run()
    return project


def test_added_days_redo_only_the_blocks_that_gain_data(project):
    for station in "BCD":
        delayed_noise.write_day(project.folder, station, 3)
    project.config["data"]["end"] = "2021-03-04"
    written = project.run()
    # The filter at the middle block's last midnight now has data on both sides.
    assert under("correlations", written) == {f"g000-g000/{MIDDLE}", f"g000-g000/{LAST}"}
    assert len(project.results.daily("XX.B", "XX.C").dropna()) == 4
    project.assert_same_as_clean_run()


def test_an_added_station_leaves_the_finished_group_alone(project):
    project.add_station("BCDA")
    written = project.run()
    assert "stacks/g000-g001.h5" in written
    assert not [name for name in before_checks(written) if "g000" in name and "g001" not in name]
    project.assert_same_as_clean_run()


def test_a_changed_file_is_noticed_despite_its_old_time(project):
    path = delayed_noise.write_day(project.folder, "A", 0, hours=(0, 5))
    os.utime(path, (1e9, 1e9))
    written = project.run()
    assert under("intermediates/motion/0", written) == {f"g001/{FIRST}", f"g001/{MIDDLE}"}
    assert project.results.windows("XX.A", "XX.B").tolist() == [5, 24, 24, 24]
    assert project.is_up_to_date()


def test_new_products_correlate_nothing_again_even_without_the_intermediates(project):
    shutil.rmtree(project.folder / "results" / "intermediates")
    project.config["jobs"]["drop_intermediates"] = True
    project.config["products"] = ["psd", "dispersion", "dvv"]
    project.config["dvv"] = {"bands": [[0.1, 0.3]], "coda": [5, 50]}
    assert {name.split("/")[0] for name in project.run()} == {"psd", "stationarity", "work"}
    project.config["dvv"]["bands"].append([0.05, 0.2])
    project.config["dispersion"] = {"frequencies": [0.2, 0.3], "velocity": [500, 2000]}
    assert all(name.startswith(("work/sums/dvv/", "work/dispersion/")) for name in project.run())
    assert set(project.results.table("dvv").band_min_hz) == {0.05, 0.1}


def test_a_station_added_after_intermediates_were_dropped_redoes_no_old_tile(project):
    project.add_station("BCDAE")
    written = before_checks(project.run())
    assert written and all("g002" in name for name in written if not name.startswith("work/index"))
    assert not list((project.folder / "results" / "intermediates").rglob("*.h5"))
    assert project.is_up_to_date()
    project.assert_same_as_clean_run(TABLES)
