"""What `streamlit run` starts: the pages behind their gate. The arguments are the workspace and the kind of access."""

import streamlit as st
from starlette.middleware import Middleware

from riskhouse.dashboards.middleware import Gate
from riskhouse.dashboards.routes import page_routes

app = st.App("app.py", routes=page_routes(), middleware=[Middleware(Gate)])
