"""The faults that a run names, beside those that were planted. Stations go by their numbers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Blame:
    """Sets of (station, fault), and whether spectral lines were planted and found."""

    planted: frozenset
    named: frozenset
    has_lines: bool
    found_lines: bool

    @property
    def of_sound_stations(self):
        faulty = {station for station, _ in self.planted}
        return {(station, fault) for station, fault in self.named if station not in faulty}

    @property
    def mistaken(self):
        """Faults named at a station that has another."""
        return self.named - self.planted - self.of_sound_stations

    @property
    def reversed_called_clock(self):
        return {
            station
            for station, fault in self.mistaken
            if fault == "clock" and (station, "polarity") in self.planted
        }


def judge_blame(draw, results):
    planted = frozenset((fault.station, fault.kind) for fault in draw.faults)
    found_lines = any(fault == "spectral_line" for _, fault in _findings(results))
    return Blame(planted, blamed(results), bool(draw.lines), found_lines)


def blamed(results):
    """A spectral line is no fault of the station that hears it."""
    named = [(name, fault) for name, fault in _findings(results) if fault != "spectral_line"]
    if "clock" in results.tables:
        named += [(name, "clock") for name in results.table("clock").query("faulty").station]
    return frozenset((int(name[-2:]), fault) for name, fault in named)


def _findings(results):
    if "checks" not in results.tables:
        return []
    rows = results.table("checks").query("selected")
    return list(zip(rows.station, rows.fault, strict=True))
