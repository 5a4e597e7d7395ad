"""Writing the page and its figures.

To add a product, write sections/<product>.py with a `build(results, truth)` that returns a
`Section`, and name it in PRODUCT_SECTIONS.
"""

import base64
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import jinja2

from groundhum.figures.raster import to_jpeg, to_png
from groundhum.report import wording
from groundhum.report.parts import Finding, Section, Truth
from groundhum.results import Results
from groundhum.store.files import whole_file

PRODUCT_SECTIONS = [
    "psd",
    "stationarity",
    "stacks",
    "dispersion",
    "convergence",
    "dvv",
    "clock",
    "interference",
    "quality",
]
# Inlining adds a third, and the page must stay under 20 MB.
IMAGE_BYTES = 13_000_000


@dataclass(frozen=True)
class Heading:
    title: str
    summary: str


def write_report(results: Results, page: Path, figures: Path, truth: Truth | None = None) -> None:
    """Write the page, and each figure as a PNG in the folder `figures`."""
    products = [name for name in PRODUCT_SECTIONS if name in results.products]
    # A section's module is loaded only when needed, to keep a small run's report quick.
    sections = {
        name: import_module(f"groundhum.report.sections.{name}").build(results, truth or {})
        for name in ["data", *products, "settings"]
    }
    write_page(_heading(results, bool(truth)), sections, page, figures)


def write_page(heading: Heading, sections: dict[str, Section], page: Path, figures: Path) -> None:
    """The keys of `sections` are their anchors, after `section-`."""
    figures.mkdir(parents=True, exist_ok=True)
    images, labels = {}, {}
    for section in sections.values():
        for picture in section.pictures:
            images[picture.name] = to_png(picture.figure)
            picture.figure.clear()
            labels[picture.name] = f"Figure {len(images)}"
            with whole_file(figures / f"{picture.name}.png") as partial:
                partial.write_bytes(images[picture.name])
    tables = [table for section in sections.values() for table in section.tables]
    labels |= {table.name: f"Table {number}" for number, table in enumerate(tables, 1)}
    labels |= {f"section-{name}": section.title for name, section in sections.items()}
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    text = environment.get_template("page.html").render(
        heading=heading,
        findings=_findings(sections),
        sections=sections,
        labels=labels,
        images=_inlined(images),
        folder=figures.name,
    )
    with whole_file(page) as partial:
        partial.write_text(text, encoding="utf-8", errors="backslashreplace")


def _heading(results: Results, simulated: bool) -> Heading:
    data = results.settings["data"]
    days = " to ".join(dict.fromkeys([str(data["start"]), str(data["end"])])).replace("T", " ")
    when = "stacks made elsewhere" if data["correlations"] else f"{days} UTC"
    summary = f"{wording.count(len(results.stations), 'station')}, {when}."
    if simulated:
        summary += " The data are simulated, and the figures draw the truth in pink."
    return Heading("Ambient noise report", summary)


def _findings(sections: dict[str, Section]) -> list[Finding]:
    """The gravest first, and otherwise in the order of the page."""
    findings = []
    for name, section in sections.items():
        findings += section.findings
        if section.unavailable:
            anchor = f"section-{name}"
            findings.append(Finding(section.unavailable, anchor, section.unavailable_severity))
    return sorted(findings, key=lambda finding: -finding.severity)


def _inlined(pngs: dict[str, bytes]) -> dict[str, str]:
    """Data URIs. If the PNGs are too big together, those over their share become JPEGs."""
    fit, uris = sum(map(len, pngs.values())) <= IMAGE_BYTES, {}
    for name, png in pngs.items():
        share = IMAGE_BYTES // len(pngs)
        kind, image = ("png", png) if fit or len(png) <= share else ("jpeg", to_jpeg(png, share))
        uris[name] = f"data:image/{kind};base64,{base64.b64encode(image).decode()}"
    return uris
