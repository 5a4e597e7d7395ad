"""The parts of `planning.wiring.Wiring`.

Methods that take `job` are Snakemake's input and params functions, and `job` its wildcards.
"""
