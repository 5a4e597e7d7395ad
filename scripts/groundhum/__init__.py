"""Ambient seismic noise, from waveforms to maps. `Results` reads what the workflow wrote."""

from typing import TYPE_CHECKING, Any

from groundhum.errors import GroundhumError
from groundhum.version import __version__

if TYPE_CHECKING:
    from groundhum.results import Results

__all__ = ["GroundhumError", "Results", "__version__"]


def __getattr__(name: str) -> Any:
    # Results brings pandas, which most jobs neither need nor have.
    if name == "Results":
        from groundhum.results import Results

        return Results
    raise AttributeError(f"module 'groundhum' has no attribute {name!r}")
