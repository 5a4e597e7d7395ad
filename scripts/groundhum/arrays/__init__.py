"""The array as one antenna: cross-spectral matrices, beams, SPAC and the array's limits."""
