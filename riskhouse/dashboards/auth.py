"""Who may read the pages of this server, and which browsers have been let in."""

import hashlib
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

import streamlit as st

from riskhouse.results import RiskhouseError
from riskhouse.workspace.login import Login, read_login, secrets_file
from riskhouse.workspace.server import Access

_IDENTITY_COOKIE = "_streamlit_user"

_admitted: dict[str, Mapping[str, Any]] = {}
"""The hash of a browser's identity cookies -> the user that Streamlit found in them."""


def served_folder() -> Path:
    return Path(sys.argv[1])


def base_path() -> str:
    """What all addresses begin with: nothing, or a path such as /risk."""
    return f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")


def access() -> Access:
    return cast(Access, sys.argv[2]) if len(sys.argv) > 2 else "local"


def required_login() -> Login | None:
    """Read anew each time, so that striking a user off the list takes effect. Losing the file opens nothing."""
    if access() != "login":
        return None
    if login := read_login(served_folder()):
        return login
    raise RiskhouseError(f"{secrets_file(served_folder())} no longer sets up the login. Put it back.")


def note_admission(cookies: Mapping[str, str], user: Mapping[str, Any]) -> None:
    if has_identity(cookies):
        _admitted[_identity(cookies)] = user


def withdraw_admission(cookies: Mapping[str, str]) -> None:
    _admitted.pop(_identity(cookies), None)


def was_admitted(cookies: Mapping[str, str], login: Login) -> bool:
    return login.admits(_admitted.get(_identity(cookies), {}))


def has_identity(cookies: Mapping[str, str]) -> bool:
    """Whether the browser claims to be logged in. Only Streamlit can tell if that is true."""
    return _IDENTITY_COOKIE in cookies


def _identity(cookies: Mapping[str, str]) -> str:
    # A long identity is split over several cookies.
    parts = sorted((name, value) for name, value in cookies.items() if name.startswith(_IDENTITY_COOKIE))
    return hashlib.sha256(repr(parts).encode()).hexdigest()
