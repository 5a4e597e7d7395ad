"""Tell the format of a metadata file by its content, and hand it to its reader."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from groundhum.errors import GroundhumError
from groundhum.losses import Loss
from groundhum.stations.pole_zero import read_pole_zero
from groundhum.stations.records import Format, StationRecord
from groundhum.stations.sac_headers import join_sac_headers, read_sac_header, sac_byte_order
from groundhum.stations.seed import read_seed
from groundhum.stations.station_csv import read_station_csv
from groundhum.text.decoding import decode, open_bytes

KNOWN_FORMATS = "StationXML, dataless or full SEED, RESP, SAC pole-zero, SAC or CSV"
_SAC_HEAD_BYTES = 1024
_TEXT_HEAD_BYTES = 16_384


def read_records(paths: Iterable[Path], losses: list[Loss]) -> Iterator[StationRecord]:
    """Stream the records of all files. Empty and foreign files are added to `losses`."""
    sac_headers = []
    for path in dict.fromkeys(paths):
        with open_bytes(path) as stream:
            head = stream.read(_SAC_HEAD_BYTES)
            if sac_byte_order(head):
                sac_headers.append(read_sac_header(head, str(path)))
                continue
            head += stream.read(_TEXT_HEAD_BYTES)
        if file_format := _detect_format(head, path):
            yield from _read_file(path, file_format)
        elif head.strip():
            reason = f"not station metadata: give {KNOWN_FORMATS} (save a workbook as CSV)"
            losses.append(Loss("foreign", reason, file=str(path)))
        else:
            losses.append(Loss("file", "the station file is empty", file=str(path)))
    yield from join_sac_headers(sac_headers)


def _detect_format(head: bytes, path: Path) -> Format | None:
    if re.match(rb"\d{6}V[ *]0", head):
        return Format.SEED
    text = decode(head).strip()
    if not text or "\0" in text:
        return None
    if text.startswith("<"):
        if "FDSNStationXML" in text:
            return Format.STATIONXML
        raise GroundhumError(
            f"{path} is XML or HTML, but not FDSN StationXML. Fetch or convert it as StationXML."
        )
    if re.search(r"^B0\d\dF\d\d\s", text, re.MULTILINE):
        return Format.RESP
    if re.search(r"^\s*(ZEROS|POLES)\s+\d", text, re.MULTILINE | re.IGNORECASE):
        return Format.POLE_ZERO
    return Format.CSV


def _read_file(path: Path, file_format: Format) -> Iterator[StationRecord]:
    if file_format is Format.STATIONXML:
        from groundhum.stations.stationxml import read_stationxml  # spares CSV users lxml

        return read_stationxml(path)
    if file_format is Format.POLE_ZERO:
        return read_pole_zero(path)
    if file_format is Format.CSV:
        return read_station_csv(path)
    return read_seed(path, file_format)
