"""Stacks as SAC files, written by ObsPy, for a local array."""

import numpy as np
from obspy.io.sac import SACTrace


def write_stacks(folder, names, xy, a, b, stacks, rate, one_sided=False):
    folder.mkdir(parents=True)
    for first, second, stack in zip(a, b, stacks, strict=True):
        network, station = names[second].split(".")
        header = {"kevnm": names[first], "knetwk": network, "kstnm": station, "kcmpnm": "ZZ"}
        header["kuser0"] = "localxy"
        header |= {"b": 0 if one_sided else -(len(stack) // 2) / rate, "delta": 1 / rate}
        header["dist"] = np.hypot(*xy[second] - xy[first]) / 1000
        header |= {f"user{n}": value for n, value in enumerate((*xy[first], *xy[second]), 1)}
        SACTrace(data=np.float32(stack), **header).write(
            str(folder / f"{names[first]}_{names[second]}.sac")
        )
