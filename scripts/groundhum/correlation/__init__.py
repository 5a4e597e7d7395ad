"""From ground motion to correlations and stacks."""
