"""A line for each draw, and the pooled table in Markdown."""

import numpy as np

from validation.mixed.baseline import RELEASE
from validation.mixed.runs import name_of
from validation.mixed.scores import scores


def describe(draw):
    return f"{name_of(draw)} ({draw.setting}): {', '.join(draw.conditions) or 'benign'}"


def draw_line(outcome):
    """For each measure: selected / rows, the share within three errors, and miss over error."""
    if outcome.failure:
        return f"{describe(outcome.draw)} | {outcome.failure}"
    parts = [describe(outcome.draw)]
    for own in scores([outcome]):
        if own.measure not in ("maps", "dv/v"):
            text = f"{own.measure.split(': ')[-1].split()[0]} {own.selected}/{own.rows}"
            if own.selected:
                text += f" {own.covered:.0%} x{own.miss_over_error:.2f}"
            parts.append(text + (f" far {own.far_off:.1%}" if own.far_off > 0 else ""))
    blame = outcome.blame
    faults = {
        "named": blame.planted & blame.named,
        "missed": blame.planted - blame.named,
        "mistaken": blame.mistaken,
        "BLAMED": blame.of_sound_stations,
    }
    for label, found in faults.items():
        parts += [f"{label} S{station:02d} {fault}" for station, fault in sorted(found)]
    if blame.has_lines or blame.found_lines:
        verdict = "found" if blame.found_lines else "missed"
        parts.append(f"lines {verdict if blame.has_lines else 'INVENTED'}")
    return " | ".join(parts + ([f"{outcome.seconds:.0f} s"] if outcome.seconds else []))


def pooled_table(outcomes):
    def cell(value, style):
        return "" if np.isnan(value) else format(value, style)

    header = ["Measure", "Selected", "Share selected", "Within three errors"]
    header += ["Median miss over median error", "Over 5% off", f"Benign, of {RELEASE}'s"]
    rows = [header, ["---"] * len(header)]
    for own in scores(outcomes):
        share = own.selected / own.rows if own.rows else np.nan
        values = share, own.covered, own.miss_over_error, own.far_off, own.kept
        cells = map(cell, values, (".0%", ".1%", ".2f", ".2%", ".0%"))
        rows.append([own.measure, f"{own.selected:,}", *cells])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows) + "\n\n" + _blame_table(outcomes)


def _blame_table(outcomes):
    blames = [outcome.blame for outcome in outcomes if not outcome.failure]
    kinds = [outcome.draw.kind for outcome in outcomes if not outcome.failure]
    planted = [(fault, (n, fault) in own.named) for own in blames for n, fault in own.planted]
    with_lines = [own.found_lines for own in blames if own.has_lines]
    without = [own.found_lines for own in blames if not own.has_lines]

    def share(found):
        return f"{sum(found)} of {len(found)}"

    rows = {
        "draws of stacks and of recordings": (
            f"{kinds.count('stacks')} and {kinds.count('recordings')}"
        ),
        "sound stations that are blamed": sum(len(dict(own.of_sound_stations)) for own in blames),
        "planted faults that are named": share([named for _, named in planted]),
    }
    for kind in sorted({fault for fault, _ in planted}):
        rows[f"of these, `{kind}`"] = share([named for fault, named in planted if fault == kind])
    rows |= {
        "faults named at a station that has another": sum(len(own.mistaken) for own in blames),
        "draws with lines in which they are found": share(with_lines),
        "draws without lines in which some are found": share(without),
    }
    lines = [f"| {label} | {count} |" for label, count in rows.items()]
    return "\n".join(["| Faults | Count |", "| --- | --- |", *lines])
