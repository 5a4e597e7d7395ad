"""Loading ObsPy's evalresp without the rest of `obspy.signal`."""

import importlib
import importlib.util
import sys
from types import ModuleType
from typing import Any

_INTERPOLATE = "scipy.interpolate"


class _Deferred(ModuleType):
    """Gives way to the real module when anything is first asked of it."""

    def __getattr__(self, name: str) -> Any:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(importlib.import_module(self.__name__), name)


def preload_evalresp() -> None:
    """Spare a short job three seconds.

    ObsPy reaches evalresp through `obspy.signal`, whose first import brings in matplotlib and most
    of SciPy. The two modules that evalresp needs are loaded here under an empty stand-in for that
    package. Whatever imports the package itself later gets the real one.

    ObsPy also imports `scipy.interpolate` for every response, but uses it only for those given as
    a list. That import is put off until it is used.
    """
    import obspy

    sys.modules.setdefault(_INTERPOLATE, _Deferred(_INTERPOLATE))
    spec = importlib.util.find_spec("obspy.signal")
    if "obspy.signal" in sys.modules or spec is None:
        return
    obspy.signal = sys.modules["obspy.signal"] = importlib.util.module_from_spec(spec)
    try:
        importlib.import_module("obspy.signal.evrespwrapper")
    finally:
        del sys.modules["obspy.signal"]
