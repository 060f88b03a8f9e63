"""The first page: what is intolerable, what changed, and whether the data is fresh."""

import streamlit as st

from riskhouse.dashboards.language import tr
from riskhouse.dashboards.sections.changes import show_changes
from riskhouse.dashboards.sections.overview import show_overview
from riskhouse.dashboards.sections.sources import show_sources
from riskhouse.dashboards.session import open_workspace

with open_workspace() as (reader, status):
    st.title(tr("Overview"), anchor=False)
    show_overview(reader, status)
    show_changes(reader)
    show_sources(reader, status)
