"""Seeded draws of mixed conditions, taken through the workflow and scored against their truth.

The simulators share no code with groundhum. `python -m validation.mixed --help` runs them.
"""
