"""A simulated array with a known truth, for the demo and for tests of the estimators."""
