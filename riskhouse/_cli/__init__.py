"""The command line: a thin layer over Workspace."""

from riskhouse._cli.app import main

__all__ = ["main"]
