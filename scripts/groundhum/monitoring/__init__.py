"""Changes of velocity through time, measured on the coda of correlations."""
