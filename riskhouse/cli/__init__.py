"""The command line: a thin layer over Workspace."""

from riskhouse.cli.app import main

__all__ = ["main"]
