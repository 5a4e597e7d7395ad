"""What the correlations themselves reveal of the stations: faults, and their corrections."""
