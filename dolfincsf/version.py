"""The version of dolfincsf."""

__version__ = "0.3.0"
