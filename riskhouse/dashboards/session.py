"""The workspace that a page shows, and the language that it shows it in."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from riskhouse import RiskhouseError, Status, Workspace
from riskhouse._layout import Layout
from riskhouse._status import status as status_of
from riskhouse.dashboards.language import LANGUAGES, speaking, tr
from riskhouse.dashboards.widgets import notice
from riskhouse.warehouse import WarehouseError
from riskhouse.warehouse.reading import Reader, open_published


def workspace() -> Workspace:
    return Workspace(sys.argv[1])


def chosen_language() -> str:
    """That of the address. Streamlit clears the address on the way to another page, so the session remembers it."""
    code = st.query_params.get("lang") or st.session_state.get("language")
    return code if code in LANGUAGES else "en"


def offer_languages() -> None:
    def switch() -> None:
        st.query_params["lang"] = st.session_state["language"]

    code = st.session_state["language"] = chosen_language()
    if code == "en":
        st.query_params.pop("lang", None)
    elif "lang" not in st.query_params:
        st.query_params["lang"] = code
    st.segmented_control(
        "Language",
        LANGUAGES,
        format_func=LANGUAGES.__getitem__,
        key="language",
        required=True,
        on_change=switch,
        label_visibility="collapsed",
    )


@contextmanager
def open_workspace() -> Iterator[tuple[Reader, Status]]:
    """One version of the warehouse for a whole page. Opened anew each time, so that a refresh shows."""
    layout = Layout(workspace().path)
    with speaking(chosen_language()):
        try:
            with open_published(layout.warehouse) as reader:
                status = status_of(layout, reader)
                _show_caveats(status)
                yield reader, status
        except (RiskhouseError, WarehouseError, OSError) as error:
            notice("error", str(error))
            st.stop()


def _show_caveats(status: Status) -> None:
    if any(rows.height and rows["synthetic"].any() for rows in (status.sources, status.simulations)):
        notice("info", tr("This workspace holds synthetic data. Results that rest on it describe no real asset."))
    for source, caveat in status.sources.select("source", "caveat").drop_nulls().unique().sort("source").rows():
        notice("info", caveat, f"{source}:")
