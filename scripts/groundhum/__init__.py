"""Ambient seismic noise, from waveforms to maps. `Results` reads what the workflow wrote."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from groundhum.errors import GroundhumError
from groundhum.version import __version__

if TYPE_CHECKING:
    from groundhum.export.picks import export_picks
    from groundhum.export.sac import export_sac
    from groundhum.results import Results

__all__ = ["GroundhumError", "Results", "__version__", "export_picks", "export_sac"]

_MODULES = {"Results": "results", "export_picks": "export.picks", "export_sac": "export.sac"}


def __getattr__(name: str) -> Any:
    # These bring pandas, which most jobs neither need nor have.
    if name in _MODULES:
        return getattr(import_module(f"groundhum.{_MODULES[name]}"), name)
    raise AttributeError(f"module 'groundhum' has no attribute {name!r}")
