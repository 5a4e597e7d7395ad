"""Isolated noise sources: their strength, and the bias that they put on velocities."""
