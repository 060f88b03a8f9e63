"""The workspace that a page shows."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from riskhouse import RiskhouseError, Status, Workspace
from riskhouse.dashboards.widgets import notice
from riskhouse.warehouse import WarehouseError
from riskhouse.warehouse.reading import Reader, open_published


@contextmanager
def open_workspace() -> Iterator[tuple[Reader, Status]]:
    """One version of the results for a whole page, and the status just before. Opened anew so that a refresh shows."""
    try:
        workspace = Workspace(sys.argv[1])
        status = workspace.status()
        with open_published(workspace.path / "warehouse.duckdb") as reader:
            if any(rows.height and rows["synthetic"].any() for rows in (status.sources, status.simulations)):
                notice("info", "This workspace holds synthetic data. Results that rest on it describe no real asset.")
            for source, caveat in status.sources.select("source", "caveat").drop_nulls().unique().sort("source").rows():
                notice("info", caveat, f"{source}:")
            yield reader, status
    except (RiskhouseError, WarehouseError) as error:
        notice("error", str(error))
        st.stop()
