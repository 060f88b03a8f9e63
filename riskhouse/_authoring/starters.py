"""A commented study file to start from."""

from pathlib import Path

from riskhouse._layout import Layout


def write_starter(layout: Layout, kind: str, name: str) -> Path:
    raise NotImplementedError
