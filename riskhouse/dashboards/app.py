"""The Streamlit script, run from top to bottom for each page and each change on it."""

import streamlit as st

from riskhouse.dashboards.drawing import apply_style
from riskhouse.dashboards.frame import follow_refreshes, may_enter, show_corner, show_door
from riskhouse.dashboards.language import speaking, tr
from riskhouse.dashboards.navigation import FIRST_PAGE, PAGES, page_file
from riskhouse.dashboards.session import chosen_language

st.set_page_config(layout="wide")
with speaking(chosen_language()):
    admitted = may_enter()
    pages = [
        st.Page(page_file(name), title=tr(title), url_path=name, default=name == FIRST_PAGE)
        for name, title in PAGES.items()
    ]
    page = st.navigation(pages, position="top" if admitted else "hidden")
    st.set_page_config(page_title=f"{page.title} · riskhouse")
    apply_style()
    show_corner()
    if admitted:
        follow_refreshes()
        page.run()
    else:
        show_door()
