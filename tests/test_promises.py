"""What a release offered is still offered, and what it stored still opens, whole."""

import json
import shutil

import pytest
import yaml

from groundhum import Results
from groundhum.planning.planner import make_plan
from groundhum.report.page import write_report
from groundhum.store.columns import COLUMNS
from interface import contents_of, offered
from recordings import REPOSITORY

pytestmark = pytest.mark.parametrize(
    "release", sorted((REPOSITORY / "tests/stored").iterdir()), ids=lambda path: path.name
)


def expected(release, part):
    return json.loads((release / "expected.json").read_text())[part]


def test_every_name_flag_key_and_column_is_still_offered(release):
    assert not set(expected(release, "offered")) - set(offered())


def test_its_config_still_plans(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plan = make_plan(yaml.safe_load((release / "config.yaml").read_text()))
    assert set(plan.config.products) >= set(Results(release / "results").products)


def test_its_results_read_as_they_did(release):
    found, stored = contents_of(release / "results"), expected(release, "contents")
    assert sum(known for _, known, _ in stored.values()) > 100_000
    assert not [
        name for name in stored if found[name] != pytest.approx(stored[name], rel=1e-5, abs=0)
    ]


def test_its_results_still_give_a_report(release, tmp_path):
    results = Results(shutil.copytree(release / "results", tmp_path / "results"))
    write_report(results, tmp_path / "report.html", tmp_path / "figures")
    page = (tmp_path / "report.html").read_text()
    assert all(f'id="section-{product}"' in page for product in results.products)


def test_its_tables_have_todays_columns_and_a_verdict_that_fits(release):
    results = Results(release / "results")
    for name in results.tables:
        table = results.table(name)
        assert list(table) == list(COLUMNS[name]), name
        if "selected" in table:
            assert (table.selected == (table.reason == "")).all(), name
    means = results.table("dvv_mean")
    assert means.selected.any() and means.dvv_percent[means.selected].notna().all()
    batches = results.table_batches("dvv", ["selected"])
    assert sum(part.selected.sum() for part in batches) == len(results.table("dvv", selected=True))
