"""Decodes miniSEED records with libmseed, straight into their place in the final array."""

from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymseed import clear_error_messages, clibmseed, ffi
from pymseed.logging import ensure_thread_logging

from groundhum.formats.contents import Bytes
from groundhum.formats.mseed_headers import STEIM1, STEIM2, Records, bytes_at

# For each SEED encoding: the type of the decoded samples, and the most samples that a byte holds.
_ENCODINGS = {
    1: ("i", 1 / 2), 3: ("i", 1 / 4), 4: ("f", 1 / 4), 5: ("d", 1 / 8),
    STEIM1: ("i", 1), STEIM2: ("i", 7 / 4),
    12: ("f", 1 / 3), 13: ("f", 1 / 2), 14: ("f", 1 / 2),
    16: ("i", 1 / 2), 30: ("i", 1 / 2), 32: ("i", 1 / 2),
}  # fmt: skip
SAMPLE_TYPE = np.array([_ENCODINGS.get(code, ("", 0))[0] for code in range(256)])
SAMPLES_PER_BYTE = np.array([_ENCODINGS.get(code, ("", 0))[1] for code in range(256)])

_LAST_SAMPLE_OFFSET = 8  # in the first Steim frame


def decode(
    data: Bytes, records: Records, samples: NDArray[Any], positions: NDArray[np.int64]
) -> NDArray[np.bool_]:
    """Decode records, whose offsets count from `data`, into `samples` at `positions`.

    Returns which of them passed every check that their format has.
    """
    ensure_thread_logging()
    source, target = ffi.from_buffer(data), ffi.from_buffer(samples)
    payloads = records["offset"] + records["payload"]
    # map() drives the calls from C. This is as fast as libmseed's trace lists, spares a second
    # parsing of the headers, and lets one bad record fail alone.
    decoded = map(
        clibmseed.ms_decode_data,
        map(source.__add__, payloads.tolist()),
        (records["length"] - records["payload"]).tolist(),
        records["encoding"].tolist(),
        records["count"].tolist(),
        map(target.__add__, (positions * samples.itemsize).tolist()),
        (records["count"] * samples.itemsize).tolist(),
        repeat(ffi.new("char *")),
        records["swap"].tolist(),
        repeat(ffi.NULL),
        repeat(0),
    )
    sound = np.fromiter(decoded, np.int64, len(records)) == records["count"]
    steim = (records["encoding"] == STEIM1) | (records["encoding"] == STEIM2)
    stated = bytes_at(data, payloads + _LAST_SAMPLE_OFFSET, 4).view(np.int32)[:, 0]
    stated = np.where(records["swap"], stated.byteswap(), stated)
    sound &= ~steim | (samples[positions + records["count"] - 1] == stated)
    if (version_3 := records["version"] == 3).any():
        sound[version_3] &= _checksums_match(source, records[version_3])
    clear_error_messages()
    return sound


def _checksums_match(source: Any, records: Records) -> NDArray[np.bool_]:
    parsed = ffi.new("MS3Record **")
    statuses = map(
        clibmseed.msr3_parse,
        map(source.__add__, records["offset"].tolist()),
        records["length"].tolist(),
        repeat(parsed),
        repeat(clibmseed.MSF_VALIDATECRC),
        repeat(0),
    )
    match = np.fromiter(statuses, np.int64, len(records)) == clibmseed.MS_NOERROR
    clibmseed.msr3_free(parsed)
    return match
