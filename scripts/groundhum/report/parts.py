"""What a section of the report is made of. All text is plain: the page escapes it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

from matplotlib.figure import Figure

# What a simulation put in, as `Scenario.truth` gives it. Empty for real data.
Truth = Mapping[str, Any]


class Severity(IntEnum):
    NOTE = 0  # what was measured
    CAUTION = 1  # limits what the results can be used for
    PROBLEM = 2  # makes some of the results wrong


@dataclass(frozen=True)
class Finding:
    """A sentence or two for the top of the page. `evidence` names a picture or table.

    A `headline` answers one of the reader's first questions, and follows only the problems.
    """

    text: str
    evidence: str
    severity: Severity = Severity.NOTE
    headline: bool = False


@dataclass(frozen=True)
class Picture:
    """`name` is its anchor and its file's stem. The caption says how to read it."""

    name: str
    title: str
    figure: Figure
    caption: str


@dataclass(frozen=True)
class Animation:
    """A picture that is already a file: a GIF."""

    name: str
    title: str
    gif: bytes
    caption: str


@dataclass(frozen=True)
class Table:
    """A few rows of text. A folded table opens on a click."""

    name: str
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    folded: bool = False


@dataclass
class Section:
    """`unavailable` says why the product could not be made, and is then a finding too."""

    title: str
    findings: list[Finding] = field(default_factory=list)
    pictures: list[Picture | Animation] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    unavailable: str = ""
    unavailable_severity: Severity = Severity.CAUTION


def caution_if(condition: Any) -> Severity:
    return Severity.CAUTION if condition else Severity.NOTE
