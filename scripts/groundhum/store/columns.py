"""The columns of every table, with their kinds. Names carry their units."""


def _columns(kind: str, *names: str) -> dict[str, str]:
    return dict.fromkeys(names, kind)


_PAIR = _columns("text", "station_a", "station_b")
_BAND = _columns("float", "band_min_hz", "band_max_hz")
_CODA = _columns("float", "coda_start_s", "coda_end_s")
_PLACE = _columns("float", "latitude", "longitude", "x_m", "y_m")
_DVV = {"time": "time"} | _columns("float", "dvv_percent", "error_percent", "coefficient")
_BIAS = {"strategy": "text", "bias_percent": "float", "reason": "text"}

COLUMNS: dict[str, dict[str, str]] = {
    "stations": _columns("text", "station", "long_name")
    | _PLACE
    | _columns("float", "recorded_s", "used_s"),
    "skipped": _columns("text", "station", "file")
    | _columns("time", "start", "end")
    | _columns("text", "reason", "channel", "kind"),
    "warnings": _columns("text", "station", "message"),
    "losses": _columns("float", "file_share", "time_share"),
    "dispersion": _PAIR
    | _columns("text", "component", "side", "kind")
    | _columns("float", "distance_m", "frequency_hz", "velocity_m_s", "error_m_s", "snr")
    | {"selected": "bool", "reason": "text"},
    "dvv": _PAIR
    | _columns("text", "component", "method", "side")
    | _BAND
    | _CODA
    | _DVV
    | {"coda_number": "int", "windows": "int", "reason": "text"},
    "dvv_mean": _columns("text", "correlations", "component", "method", "side")
    | _BAND
    | _CODA
    | _DVV
    | {"pairs": "int"},
    "sources": {"name": "text"}
    | _PLACE
    | _columns("float", "velocity_m_s", "amplitude_ratio")
    | {"reason": "text"},
    "interference": _PAIR | _BAND | _BIAS,
    "interference_grid": {"station_a": "text"} | _PLACE | _BAND | _BIAS,
}
