"""The manual is current, its links lead somewhere, and its example runs."""

import re

import pytest

from recordings import REPOSITORY
from write_references import generated_files

PAGES = [REPOSITORY / "README.md", *sorted((REPOSITORY / "docs").rglob("*.md"))]


def test_generated_pages_are_current():
    stale = [path.name for path, text in generated_files().items() if path.read_text() != text]
    assert not stale, "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text())
    assert not [target for target in targets if not (page.parent / target).exists()]


def test_the_example_of_reading_results_runs(demo, monkeypatch):
    monkeypatch.chdir(demo.run.folder)
    (example,) = re.findall(
        "```python\n(.*?)```", (REPOSITORY / "docs/results.md").read_text(), re.S
    )
    names = {}
    exec(example, names)
    assert len(names["part"]) > 0
