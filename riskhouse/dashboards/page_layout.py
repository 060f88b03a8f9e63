"""The layout around every page: the login, the language switch, and polling for a new refresh."""

from datetime import UTC, datetime

import streamlit as st

from riskhouse.dashboards.auth import forget_login, record_login, required_login
from riskhouse.dashboards.session import published_version
from riskhouse.presentation.language import LANGUAGE_KEY, LANGUAGES, language, tr
from riskhouse.presentation.widgets import notice
from riskhouse.results import RiskhouseError
from riskhouse.workspace.login import Login

_POLL_INTERVAL_S = 5
_STYLE = """<style>
.st-key-toolbar { position: fixed; top: .85rem; right: 3.6rem; width: auto; z-index: 999991; }
.st-key-toolbar button { min-height: 2rem; height: 2rem; padding: 0 .7rem; }
div:has(> .st-key-toolbar), div:has(> .st-key-refresh-poll) { position: absolute; }
[data-testid="stToolbar"] .rc-overflow { max-width: calc(100vw - 21rem); }
@media print { .st-key-toolbar { display: none; } }
</style>"""


def is_authorized() -> bool:
    """Whether the user may read the pages. It draws nothing."""
    try:
        login = required_login()
    except (RiskhouseError, OSError):
        return False
    if login and login.admits(user := st.user.to_dict()):
        record_login(st.context.cookies, user)
        return True
    return login is None


def show_login_page() -> None:
    """The page for users who are not authorized. It reveals nothing of the workspace."""
    st.title("riskhouse", anchor=False)
    try:
        login = required_login()
    except (RiskhouseError, OSError):
        notice("error", tr("The login is not set up correctly. Whoever runs this server should start it again."))
        return
    if st.user.get("is_logged_in"):
        text = tr("{user} may not read these pages. Ask whoever runs this server.", user=st.user.get("email") or "?")
        notice("error", text)
    elif login:
        _show_login_buttons(login)


def show_toolbar() -> None:
    def switch() -> None:
        st.query_params[LANGUAGE_KEY] = st.session_state["language"]

    st.html(_STYLE)
    st.session_state["language"] = language()
    if language() == "en":
        st.query_params.pop(LANGUAGE_KEY, None)
    elif st.query_params.get(LANGUAGE_KEY) != language():
        st.query_params[LANGUAGE_KEY] = language()
    with st.container(key="toolbar", horizontal=True, vertical_alignment="center", gap="small"):
        st.segmented_control(
            "Language · 언어",
            LANGUAGES,
            format_func=LANGUAGES.__getitem__,
            key="language",
            required=True,
            on_change=switch,
            label_visibility="collapsed",
        )
        if st.user.get("is_logged_in"):
            st.button(tr("Log out"), on_click=_log_out)


def rerun_on_refresh() -> None:
    """Draw the page again, with its choices kept, when another version of the warehouse is published."""
    shown, today = published_version(), datetime.now(UTC).date()
    if st.session_state.setdefault("version", shown) != shown:
        st.toast(tr("A new refresh has been published, and this page now shows it."), duration="long")
    st.session_state["version"] = shown

    @st.fragment(run_every=_POLL_INTERVAL_S)
    def poll() -> None:
        if published_version() != shown or datetime.now(UTC).date() != today:  # a source falls due overnight
            st.rerun()

    with st.container(key="refresh-poll"):
        poll()


def _log_out() -> None:
    # Streamlit only asks the browser to drop its cookie, and draws the login page before the browser has.
    forget_login(st.context.cookies)
    st.logout()


def _show_login_buttons(login: Login) -> None:
    notice("info", tr("Log in to read these pages."))
    for provider in login.providers:
        label = tr("Log in") if len(login.providers) == 1 else tr("Log in with {provider}", provider=provider)
        st.button(label, on_click=st.login, args=(provider,), type="primary")
