"""The keys that turn the checks of the stations off."""

from groundhum.config.section import Section, key


class Checks(Section):
    """Faults that the correlations reveal. They are dealt with before anything is measured."""

    clock: bool = key(True, "Correct clocks that step, drift or were wrong all along.")
    polarity: bool = key(True, "Correct a reversed polarity.")
    sensors: bool = key(True, "Leave out the time in which a sensor is dead or has been swapped.")
    lines: bool = key(True, "Subtract the spectral lines of machines.")
