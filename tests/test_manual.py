"""The manual is current, its links lead somewhere, and its examples run."""

import re
import shlex
from pathlib import Path

import pytest
import yaml

import delayed_noise
from deployments import station_xml
from groundhum import export_sac
from groundhum.cli.main import main, make_parser
from groundhum.planning.planner import make_plan
from groundhum.stations.clocks import read_clock_table
from groundhum.stations.drivers import read_drivers
from groundhum.stations.events import read_events
from groundhum.stations.pick_corrections import read_corrections
from groundhum.stations.station_csv import read_station_csv
from recordings import REPOSITORY
from write_references import generated_files

PAGES = [REPOSITORY / "README.md", *sorted((REPOSITORY / "docs").rglob("*.md"))]
READERS = {
    "network,station": read_station_csv,
    "station,time": read_clock_table,
    "time,station": lambda path: read_drivers(path).means,
    "name,start": lambda path: read_events(path, 0),
    "station_a,": read_corrections,
}


def examples(language):
    found = [
        pytest.param(text, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, text in enumerate(
            re.findall(f"```{language}\n(.*?)```", page.read_text(), re.S)
        )
    ]
    return pytest.mark.parametrize("text", found)


@pytest.fixture
def beside_the_demo(demo, tmp_path, monkeypatch):
    (tmp_path / "results").symlink_to(demo.results.folder)
    monkeypatch.chdir(tmp_path)


def test_generated_pages_are_current():
    stale = [path.name for path, text in generated_files().items() if path.read_text() != text]
    assert not stale, "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text()):
        path = page.parent / (target or page.name)
        assert path.exists(), target
        headings = re.findall("^#+ (.*)", path.read_text(), re.M) if anchor else []
        assert not anchor or anchor in [h.lower().replace(" ", "-") for h in headings], anchor


def test_every_make_target_that_is_named_exists():
    targets = set(re.findall(r"^([a-z-]+):", (REPOSITORY / "Makefile").read_text(), re.M))
    named = {
        name
        for page in PAGES
        for name in re.findall(r"(?m)(?:`|^)make ([a-z-]+)", page.read_text())
    }
    assert {"demo", "test"} <= named <= targets


@examples("python")
def test_python_runs(text, beside_the_demo):
    names = {}
    exec(text, names)
    assert any(Path().glob("ccf/*/*/*.sac")) or len(names["part"])


@examples("sh")
def test_commands_parse_and_those_on_results_run(text, beside_the_demo):
    commands = [shlex.split(line, comments=True) for line in text.splitlines()]
    assert {words[0] for words in commands} <= {"make", "pip", "cd", "snakemake", "groundhum"}
    for program, *arguments in commands:
        if program == "groundhum" and "results" in arguments:
            before = set(Path().iterdir())
            main(arguments)
            assert set(Path().iterdir()) > before
        elif program == "groundhum":
            assert make_parser().parse_args(arguments).folder


@examples("csv")
def test_tables_are_read(text, tmp_path):
    (tmp_path / "table.csv").write_text(text)
    (read,) = (reader for header, reader in READERS.items() if text.startswith(header))
    assert list(read(tmp_path / "table.csv"))


@examples("yaml")
def test_configs_plan(text, demo, tmp_path, monkeypatch):
    """Each is laid over a config of the four keys, in a folder with the files that they name."""
    if "default-resources" in (example := yaml.safe_load(text)):
        profile = (REPOSITORY / "profiles/slurm/config.yaml").read_text()
        assert all(f"{key}:" in profile for key in [*example, *example["default-resources"]])
        return
    monkeypatch.chdir(tmp_path)
    names = ["A01", "A12", "B07"]
    delayed_noise.write_day(tmp_path, "A", 0, hours=(0, 1))
    Path("stations.csv").write_text(
        "network,station,x,y\n" + "".join(f"XX,{n},{n[1:]}00,0\n" for n in names)
    )
    Path("stations.xml").write_text(station_xml([(16.7, 48.4), (16.8, 48.4)]))
    Path("weather.csv").write_text("time,wind\n2021-03-01,3\n")
    for name in "geophone.pz", "broadband.xml":
        Path(name).symlink_to("stations.xml")
    data = {
        "waveforms": "archive",
        "stations": "stations.csv",
        "start": "2021-01-01",
        "end": "2021-08-31",
    }
    if "correlations" in (given := example.get("data", {})):
        data = {}
        export_sac(demo.results, "ccf", [("SY.S01", "SY.S02")])
    assert make_plan(example | {"data": data | given}).config.products
