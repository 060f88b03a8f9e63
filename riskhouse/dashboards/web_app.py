"""What `streamlit run` starts: the pages behind their gate. The arguments are the workspace and the kind of access."""

import streamlit as st
from altair.utils.schemapi import disable_debug_mode
from starlette.middleware import Middleware

from riskhouse.dashboards.gate import Gate
from riskhouse.dashboards.page_routes import page_routes

disable_debug_mode()  # or every part of every chart is checked as it is made, for a quarter of a page's time
app = st.App("app.py", routes=page_routes(), middleware=[Middleware(Gate)])
