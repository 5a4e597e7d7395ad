"""Station metadata: positions, orientations, responses and clock corrections."""
