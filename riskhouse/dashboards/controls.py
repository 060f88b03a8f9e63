"""Controls on a Streamlit page. The page's address holds their values, so that a shared address shows the same."""

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from riskhouse.presentation.language import LANGUAGE_KEY, language, tr
from riskhouse.presentation.markup import as_label
from riskhouse.presentation.surface import Look
from riskhouse.presentation.widgets import say_not_here

_LIST_PX = 420


def pick(label: str, names: Mapping[str, str], key: str, default: str, look: Look, leads: bool) -> str:
    """One of the keys of `names`. Streamlit's own binding would put the name, which is translated, in the address."""
    asked = in_address(key)
    chosen = asked if asked is not None and asked in names else default
    if leads and asked is None:
        st.query_params[key] = chosen
    bound = _bound(key, names, chosen, leads)
    if look == "list":
        st.selectbox(as_label(label), names, format_func=names.__getitem__, width=_LIST_PX, **bound)
    elif look == "buttons":
        st.radio(as_label(label), names, format_func=lambda text: as_label(names[text]), horizontal=True, **bound)
    elif len(names) > 1:
        st.select_slider(as_label(label), names, format_func=lambda text: as_label(names[text]), **bound)
    if leads and asked is not None and asked not in names:
        say_not_here(asked, names[chosen])
    return chosen


def pick_several(label: str, names: Mapping[str, str], key: str, default: Sequence[str], most: int | None) -> list[str]:
    asked = st.query_params.get_all(key)
    known = [text for text in dict.fromkeys(asked) if text in names]
    chosen = (known if known or asked == [""] else list(default))[:most]
    st.multiselect(
        as_label(label),
        names,
        format_func=names.__getitem__,
        max_selections=most,
        placeholder=tr("Choose"),
        **_bound(key, names, chosen),
    )
    return chosen


def in_address(key: str) -> str | None:
    return st.query_params.get(key)


def _bound(key: str, names: Mapping[str, str], value: str | list[str], leads: bool = False) -> dict[str, Any]:
    own_key = f"{key} {language()} {hash(tuple(names.items()))}"

    def write_address() -> None:
        if leads:
            st.query_params.from_dict({name: text for name, text in st.query_params.items() if name == LANGUAGE_KEY})
        st.query_params[key] = st.session_state[own_key] or ""

    st.session_state[own_key] = value
    return {"key": own_key, "on_change": write_address}
