"""The entry point that the `riskhouse` script of an earlier `pip install -e` imports."""

from riskhouse.cli import main

__all__ = ["main"]
