"""Dispersion of surface waves, measured on stacked correlations."""
