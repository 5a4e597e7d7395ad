"""Writing the page and its figures.

To add a product, write sections/<product>.py with a `build(results, truth)` that returns a
`Section`.
"""

import base64
import html
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import jinja2

from groundhum.figures.raster import to_jpeg, to_png
from groundhum.report import wording
from groundhum.report.parts import Animation, Finding, Picture, Section, Severity, Truth
from groundhum.results import Results
from groundhum.store.files import whole_file

# Inlining adds a third, and the page must stay under 20 MB.
IMAGE_BYTES = 13_000_000


@dataclass(frozen=True)
class Heading:
    title: str
    summary: str


def write_report(
    results: Results, page: Path, figures: Path, truth: Truth | None = None
) -> dict[str, Section]:
    """Write the page, and each figure as a file in the folder `figures`. Returns its sections."""
    # A section's module is loaded only when needed, to keep a small run's report quick.
    checks = ["checks"] if "checks" in results.tables else []
    sections = {
        name: import_module(f"groundhum.report.sections.{name}").build(results, truth or {})
        for name in ["data", *checks, *results.products, "settings"]
    }
    write_page(_heading(results, bool(truth)), sections, page, figures)
    return sections


def write_captions(sections: dict[str, Section], folder: Path) -> None:
    """Each figure's caption as a piece of HTML, which `snakemake --report` shows beside it."""
    folder.mkdir(parents=True, exist_ok=True)
    for picture in (picture for section in sections.values() for picture in section.pictures):
        title, caption = html.escape(picture.title), html.escape(picture.caption)
        with whole_file(folder / f"{picture.name}.html") as partial:
            partial.write_text(f"<p><b>{title}.</b> {caption}</p>\n", "utf-8", "backslashreplace")


def write_page(heading: Heading, sections: dict[str, Section], page: Path, figures: Path) -> None:
    """The keys of `sections` are their anchors, after `section-`."""
    figures.mkdir(parents=True, exist_ok=True)
    images, files, labels = {}, {}, {}
    for section in sections.values():
        for picture in section.pictures:
            kind, image = images[picture.name] = _encoded(picture)
            labels[picture.name] = f"Figure {len(images)}"
            files[picture.name] = f"{figures.name}/{picture.name}.{kind}"
            with whole_file(figures / f"{picture.name}.{kind}") as partial:
                partial.write_bytes(image)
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
        files=files,
    )
    with whole_file(page) as partial:
        partial.write_text(text, encoding="utf-8", errors="backslashreplace")


def _heading(results: Results, simulated: bool) -> Heading:
    data = results.settings["data"]
    days = " to ".join(dict.fromkeys([str(data["start"]), str(data["end"])])).replace("T", " ")
    when = "stacks made elsewhere" if data["correlations"] else f"{days} UTC"
    when = when if results.has_data else "as listed; no data were read"
    summary = f"{wording.count(len(results.stations), 'station')}, {when}."
    if simulated:
        summary += " The data are simulated, and the figures draw the truth in pink."
    return Heading("Ambient noise report", summary)


def _findings(sections: dict[str, Section]) -> list[Finding]:
    """Problems, then the headlines, then the rest: each the gravest first, then as on the page."""
    findings = []
    for name, section in sections.items():
        findings += section.findings
        if section.unavailable:
            anchor = f"section-{name}"
            findings.append(Finding(section.unavailable, anchor, section.unavailable_severity))
    return sorted(
        findings, key=lambda f: (f.severity < Severity.PROBLEM, not f.headline, -f.severity)
    )


def _encoded(picture: Picture | Animation) -> tuple[str, bytes]:
    """Its kind of file, and the file."""
    if isinstance(picture, Animation):
        return "gif", picture.gif
    png = to_png(picture.figure)
    picture.figure.clear()
    return "png", png


def _inlined(images: dict[str, tuple[str, bytes]]) -> dict[str, str]:
    """Data URIs. If the files are too big together, those over their share become JPEGs."""
    fit, uris = sum(len(image) for _, image in images.values()) <= IMAGE_BYTES, {}
    # An animation may have a third of the page. Over that, it becomes a still.
    moving = sum(len(image) for kind, image in images.values() if kind == "gif")
    moving = moving if moving <= IMAGE_BYTES // 3 else 0
    for name, (kind, image) in images.items():
        share = (IMAGE_BYTES - moving) // len(images)
        if not (fit or len(image) <= share or (kind == "gif" and moving)):
            kind, image = "jpeg", to_jpeg(image, share)
        uris[name] = f"data:image/{kind};base64,{base64.b64encode(image).decode()}"
    return uris
