"""The version of the code, recorded in every stored file."""

__version__ = "0.1.0"
