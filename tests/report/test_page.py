"""The page as a file, and as a browser sees it."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from browser import check_page
from groundhum.report import page
from groundhum.report.parts import Picture, Section
from written_results import Folder

ODD_NAMES = ["X.<b>&amp;", r"X.$\nosuch{$", "X.Ø_1^2"]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("results"), ODD_NAMES)
    folder.stacks([0, 0, 1], [1, 2, 2])
    folder.table("skipped", station=ODD_NAMES[0], file="<img src=a.png>", reason="{{ 1 + 1 }}")
    folder.table("warnings", station=ODD_NAMES, message=[f"{name} is <i>odd" for name in ODD_NAMES])
    folder.table("dispersion")
    results = folder.open("stacks", "dispersion")
    page.write_report(results, folder.path / "report.html", folder.path / "figures")
    return folder.path / "report.html"


def test_names_and_paths_stay_text_in_a_browser(report):
    seen = check_page(report)
    assert seen["images"] == 4
    for text in *ODD_NAMES, "<img src=a.png>", "{{ 1 + 1 }}", "is <i>odd":
        assert text in seen["text"]


def test_each_figure_is_a_file_too(report):
    files = sorted((report.parent / "figures").iterdir())
    names = ["availability", "correlations-through-time", "stacks-ZZ", "stations"]
    assert [file.stem for file in files] == names
    assert all(file.read_bytes().startswith(b"\x89PNG") for file in files)


def test_only_the_products_of_the_run_appear_and_cautions_lead(report):
    text = report.read_text()
    assert 'id="section-dispersion"' in text
    assert 'id="section-psd"' not in text
    assert text.index("Dispersion was not measured") < text.index("There are stacks of 3 pairs")


def test_the_browser_check_finds_each_fault(tmp_path):
    body = (
        '<img alt="lost" src="data:,"><a href="#nowhere">a</a><p style="background: url(b.png)">b'
    )
    (tmp_path / "bad.html").write_text(f"<html><head></head><body>{body}</body></html>")
    with pytest.raises(AssertionError, match=r"requests.*broken.*lost.*dead.*#nowhere"):
        check_page(tmp_path / "bad.html")


def test_pictures_shrink_to_fit_the_page_but_their_files_do_not(tmp_path, monkeypatch):
    monkeypatch.setattr(page, "IMAGE_BYTES", 30_000)
    figure = Figure((3, 3))
    figure.figimage(np.random.default_rng(0).random((400, 400, 3)))
    sections = {"noise": Section("Noise", pictures=[Picture("noise", "Noise", figure, "")])}
    page.write_page(page.Heading("", ""), sections, tmp_path / "report.html", tmp_path)
    assert (tmp_path / "report.html").stat().st_size < 45_000
    assert (tmp_path / "noise.png").stat().st_size > 300_000
