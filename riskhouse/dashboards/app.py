"""The Streamlit script. Its one argument is the workspace."""

import streamlit as st

from riskhouse.dashboards.drawing import apply_style
from riskhouse.dashboards.language import speaking, tr
from riskhouse.dashboards.navigation import PAGES, page_file
from riskhouse.dashboards.session import chosen_language, offer_languages

st.set_page_config(page_title="riskhouse", layout="wide")
apply_style()
with speaking(chosen_language()):
    pages = [
        st.Page(page_file(name), title=tr(title), url_path=name, default=name == "overview")
        for name, title in PAGES.items()
    ]
    page = st.navigation(pages, position="top")
    offer_languages()
    page.run()
