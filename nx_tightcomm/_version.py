"""The version, which packaging, the command and the reports read."""

__version__ = "0.4.0"
