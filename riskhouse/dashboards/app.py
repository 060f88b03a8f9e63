"""The Streamlit script. Its one argument is the workspace."""

import streamlit as st

from riskhouse.dashboards.drawing import apply_style
from riskhouse.dashboards.navigation import PAGES, page_file

st.set_page_config(page_title="riskhouse", layout="wide")
apply_style()
st.navigation(
    [st.Page(page_file(name), title=title, url_path=name, default=name == "overview") for name, title in PAGES.items()],
    position="top",
).run()
