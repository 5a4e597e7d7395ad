"""Isolated noise sources: finding them, the bias that they cause, and taking them out."""
