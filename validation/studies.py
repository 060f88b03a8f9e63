"""Compute studies as a refresh does, but without a warehouse, sampling or measures."""

import tomllib
from importlib.resources import files
from typing import Any

import polars as pl

from riskhouse.models.core.inputs import Inputs
from riskhouse.models.studies import compute_study, parse_study

Tables = dict[str, pl.DataFrame]


def computed(keys: dict[str, Any], *linked: str) -> Tables:
    """`linked` names the demo's studies that it draws on."""
    return compute_study(
        parse_study(keys, point_only=True), Inputs(linked={name: computed(demo_study(name)) for name in linked})
    )


def demo_study(name: str) -> dict[str, Any]:
    return tomllib.loads((files("riskhouse.workspace") / "templates/demo/studies" / f"{name}.toml").read_text("utf-8"))
