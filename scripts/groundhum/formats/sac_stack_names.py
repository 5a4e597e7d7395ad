"""The stations and components of a SAC correlation, which every program names in its own way."""

import re
from pathlib import Path

from groundhum.errors import GroundhumError

UNKNOWN_NETWORK = "XX"

_ORIENTATION = "[ZNERT123]"
_CHANNEL = f"[A-Z]{{2}}({_ORIENTATION})"
_STATION_IN_NAME = re.compile(r"(?<![A-Z0-9])([A-Z0-9]{1,2})[._]([A-Z0-9]{3,5})(?![A-Za-z0-9])")


def stations_of(file: str, texts: dict[str, str], keep_location: bool) -> tuple[str, str]:
    """A and B as "NET.STA", from the header's texts, or else from the file's name.

    A network that is stated nowhere is the other station's, or XX. Other programs give only B a
    location, so keeping theirs would give one station two names.
    """
    in_name = _STATION_IN_NAME.findall(Path(file).name)
    a = re.split(r"[._]", texts["kevnm"]) if not keep_location else texts["kevnm"].split(".")
    b = [texts["knetwk"], texts["kstnm"], texts["khole"]]
    if "." in texts["kstnm"]:
        b = texts["kstnm"].split(".")
    if len(a) == 1 or (len(a[0]) > 2 and "." not in texts["kevnm"]):
        a = [_network_in_user_fields(texts), texts["kevnm"]]
    if not (a[1] and b[1]):
        a, b = _from_name(file, in_name, b[1])
    networks = {station: network for network, station in in_name}
    a[0], b[0] = a[0] or networks.get(a[1], ""), b[0] or networks.get(b[1], "")
    a[0], b[0] = a[0] or b[0] or UNKNOWN_NETWORK, b[0] or a[0] or UNKNOWN_NETWORK
    first, second = (".".join(codes[: 3 if keep_location else 2]).rstrip(".") for codes in (a, b))
    return first, second


def component_of(file: str, texts: dict[str, str]) -> str:
    """A's and B's orientation, from `kcmpnm`, or else the file's or its folder's name, or ZZ."""
    stated = texts["kcmpnm"].upper()
    if both := re.fullmatch(
        f"(?:[A-Z]{{2}})?({_ORIENTATION})[-_.]?(?:[A-Z]{{2}})?({_ORIENTATION})", stated
    ):
        return both[1] + both[2]
    at_a, at_b = (re.fullmatch(_CHANNEL, text) for text in (texts["kuser2"], stated))
    if at_a and at_b:
        return at_a[1] + at_b[1]
    # A pair such as ZE or NN that comes before a station's code is its network.
    name = _STATION_IN_NAME.sub(" ", Path(file).stem)
    for word in [*re.split(r"[^A-Za-z0-9]", name), Path(file).parent.name]:
        if re.fullmatch("[ZNERT]{2}", word) and (not at_b or word[1] == at_b[1]):
            return word
    if at_b:
        return 2 * at_b[1]
    return 2 * stated if re.fullmatch(_ORIENTATION, stated) else "ZZ"


def _network_in_user_fields(texts: dict[str, str]) -> str:
    """The programs that feed AFTAN put A's network and channel in kuser1 and kuser2."""
    return texts["kuser1"] if re.fullmatch(_CHANNEL, texts["kuser2"]) else ""


def _from_name(file: str, in_name: list[tuple[str, str]], station_b: str) -> list[list[str]]:
    if len(in_name) != 2 or station_b not in ("", in_name[1][1]):
        raise GroundhumError(
            f"{file}: the header does not name both stations; set kevnm to A and kstnm to B, "
            "or name the file like NET.STA_NET.STA.sac"
        )
    return [list(codes) for codes in in_name]
