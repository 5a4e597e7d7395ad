"""The columns of the tables from the array as one antenna."""

from groundhum.store.columns.kinds import (
    BAND,
    PLACE,
    VERDICT,
    Table,
    count,
    flag,
    number,
    text,
    time,
)

_MATRIX = time("time") | number("frequency_hz") | count("rank")
_GATHER = text("record") | number("midpoint_m")

TABLES = {
    "beams": Table(
        "The plane waves in each period, the strongest as rank 1. `power` is a share of the total, "
        "which is 1 for a lone wave. `reason` says why a peak is not `selected`.",
        _MATRIX | number("back_azimuth_deg", "velocity_m_s", "power") | count("stations") | VERDICT,
    ),
    "beam_eigenvalues": Table(
        "The ten largest eigenvalues of each matrix, as shares of its trace. `signal` is true for "
        "those over what incoherent noise gives, and those are `selected`.",
        _MATRIX | number("share") | flag("signal") | VERDICT,
    ),
    "noise_azimuths": Table(
        "The power of the whole run's noise by back-azimuth, with a mean of 1. `fit` is the share "
        "of the cross-spectra that these waves explain.",
        number("frequency_hz", "back_azimuth_deg", "power", "velocity_m_s", "fit") | VERDICT,
    ),
    "beam_limits": Table(
        "The half-power width of the array's main lobe, the wavenumber of its first strong side "
        "lobe, and the velocities between which beams therefore hold.",
        number("frequency_hz")
        | count("stations")
        | number("resolution_rad_m", "aliasing_rad_m", "slowest_m_s", "fastest_m_s"),
    ),
    "spac": Table(
        "The fits of each record, which is `all` or an event's name. `midpoint_m` runs along a "
        "line from its west or south end, and is NaN for the whole array. `q` is NaN unless "
        "selected, and where the offsets span under two wavelengths, the noise is not diffuse, or "
        "its error is over half of it. "
        "`error_m_s` includes the bias of uneven noise. "
        "`misfit` is the rms of what the fit leaves over that of the coherency, and the group "
        "velocity is from the curve's slope.",
        _GATHER
        | number("frequency_hz", "phase_velocity_m_s", "error_m_s", "q", "q_error")
        | number("amplitude", "misfit", "group_velocity_m_s")
        | VERDICT,
    ),
    "spac_diffuseness": Table(
        "The share of each record's coherent energy that waves from all sides explain. It is "
        "`diffuse` from 0.7, and `selected` where the fit that it rests on holds.",
        text("record")
        | number("frequency_hz", "seconds", "diffuse_share")
        | flag("diffuse")
        | VERDICT,
    ),
    "spac_gathers": Table(
        "Coherency by midpoint, offset and frequency. Midpoints are kept for `all` and the first "
        "three events. Off a line, the imaginary part is zero.",
        _GATHER | number("offset_m", "frequency_hz", "real", "imaginary"),
    ),
    "spac_traces": Table(
        "The same gathers in time. Positive lag is travel towards greater midpoints.",
        _GATHER | number("offset_m", "lag_s", "correlation"),
    ),
    "spac_slope": Table(
        "The group velocity from the slope of each gather in time. It is NaN where none stands "
        "out, and is `selected` only if some phase velocity of the gather is.",
        _GATHER | BAND | number("group_velocity_m_s") | VERDICT,
    ),
    "spac_fk": Table(
        "A line's f-k spectrum before any filter, with a peak of 1 at each frequency. Positive "
        "wavenumbers travel towards greater midpoints.",
        text("record") | number("frequency_hz", "wavenumber_rad_m", "power"),
    ),
    "design_band": Table(
        "The band in which waves of each velocity can be measured: on single `pairs`, as a sampled "
        "`wavefield`, or by `beams`, and what sets each end.",
        text("method")
        | number("velocity_m_s")
        | BAND
        | flag("usable")
        | number("longest_wave_m", "shortest_wave_m")
        | text("low_limit", "high_limit"),
    ),
    "design_sources": Table(
        "The candidate sites, which are `chosen`, and the errors with a source at that site alone "
        "over those with none.",
        text("name") | PLACE | flag("chosen") | number("error_ratio_alone"),
    ),
    "design_errors": Table(
        "Each unknown's error with the chosen sources over that with none. `all` is the mean that "
        "the determinant gives.",
        text("unknown") | number("error_ratio"),
    ),
}
