"""Figures. Each function draws the arrays it is given and returns a matplotlib Figure."""
