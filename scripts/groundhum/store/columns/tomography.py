"""The columns of the tables on velocity maps."""

from groundhum.store.columns.kinds import PLACE, VERDICT, Table, count, number, text

_MAP = text("method", "kind", "component") | number("frequency_hz")

TABLES = {
    "tomography": Table(
        "Each cell of each map. `error_m_s` is against the true velocity at the cell, and includes "
        "smoothing and the bending of rays. A cell that is not `selected` may still hold a value. "
        "`coverage` counts rays, or for eikonal and helmholtz, masters. The attenuation is of "
        "amplitude. The last two numbers are the checkerboard test of straight rays: "
        "what was put in, and what came back.",
        _MAP
        | PLACE
        | number("velocity_m_s", "error_m_s", "attenuation_per_m", "attenuation_error_per_m")
        | number("coverage", "checkerboard_percent", "recovered_percent")
        | VERDICT,
    ),
    "tomography_summary": Table(
        "Each map that was asked for. It is `selected` if any of its cells is, and `cells` counts "
        "those, whose median error is `error_percent`. "
        "The misfits are the rms of the travel times' relative residuals, `freedom` the "
        "number of values that the data determine, and `checkerboard_fit` a correlation "
        "coefficient.",
        _MAP
        | count("paths", "outliers", "cells")
        | number("misfit_before_percent", "misfit_percent", "freedom", "checkerboard_fit")
        | number("error_percent")
        | VERDICT
        | text("attenuation_reason"),
    ),
}
