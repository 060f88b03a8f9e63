"""Tunnel studies, one at a time."""

from riskhouse.dashboards.session import open_workspace
from riskhouse.dashboards.study_page import show_study_page
from riskhouse.dashboards.what_if.panel import offer_what_if

with open_workspace() as (reader, status):
    show_study_page(reader, status, "tunnel", offer_what_if)
