"""Loading ObsPy's evalresp without the rest of `obspy.signal`."""

import importlib
import importlib.util
import sys


def preload_evalresp() -> None:
    """Spare a short job two seconds.

    ObsPy reaches evalresp through `obspy.signal`, whose first import brings in matplotlib and most
    of SciPy. The two modules that evalresp needs are loaded here under an empty stand-in for that
    package. Whatever imports the package itself later gets the real one.
    """
    import obspy

    spec = importlib.util.find_spec("obspy.signal")
    if "obspy.signal" in sys.modules or spec is None:
        return
    obspy.signal = sys.modules["obspy.signal"] = importlib.util.module_from_spec(spec)
    try:
        importlib.import_module("obspy.signal.evrespwrapper")
    finally:
        del sys.modules["obspy.signal"]
