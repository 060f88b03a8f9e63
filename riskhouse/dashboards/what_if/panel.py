"""The what-if form of a page. The address holds its values, but only the button computes."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

import streamlit as st

from riskhouse.dashboards.session import workspace
from riskhouse.dashboards.what_if.comparison import show_before_and_after
from riskhouse.models.kinds import KINDS
from riskhouse.presentation.kinds.pages import page_of
from riskhouse.presentation.language import tr
from riskhouse.presentation.markup import as_label
from riskhouse.presentation.what_if_inputs import Changes, Lever, parameters_of
from riskhouse.presentation.widgets import caption, folded, notice
from riskhouse.results import RiskhouseError, WhatIf
from riskhouse.warehouse.reading import Reader

_PREFIX = "if_"
_IN_A_ROW = 3
_LAST = "last what-if"


def offer_what_if(reader: Reader, study: str) -> None:
    name, inputs_sha256 = reader.frame("SELECT kind, inputs_sha256 FROM studies WHERE study = ?", study).row(0)
    kind = page_of(name)
    if not (KINDS[name].what_if_keys or kind.levers):
        return
    with folded(tr("What if…"), is_open=any(key.startswith(_PREFIX) for key in st.query_params)):
        caption(tr("Change a value and compute the study again. Nothing is stored, and the page below stays as it is."))
        parameters = parameters_of(reader, study)
        plain = parameters.levers({key: tr(label) for key, label in KINDS[name].what_if_keys.items()})
        levers = [*(kind.levers(parameters) if kind.levers else ()), *plain]
        texts, is_asked = _form(study, levers)
        try:
            moved = _moved(levers, texts)
            changes = {path: new for lever, value in moved for path, new in lever.changes(value).items()}
            question = (study, inputs_sha256, changes)
            if is_asked and changes:
                st.session_state[_LAST] = question, _computed(study, changes)
            elif is_asked:
                notice("info", tr("Change at least one value first."))
        except RiskhouseError as error:
            notice("error", str(error), tr("Not computed."))
            return
        answered, outcome = st.session_state.get(_LAST, (None, None))
        if answered == question:
            _say_what_changed(reader, study, moved)
            show_before_and_after(reader, study, kind, outcome)


def typed_number(text: str) -> float:
    """A comma may part thousands. As in 0,5 it is refused, not guessed at."""
    with suppress(ValueError):
        is_grouped = re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text)
        if math.isfinite(number := float(text.replace(",", "") if is_grouped else text)):
            return number
    raise RiskhouseError(tr('"{text}" is not a number. Write it like 70, 0.05 or 1e-6.', text=text))


def _form(study: str, levers: Sequence[Lever]) -> tuple[dict[str, str], bool]:
    texts = {}
    with st.form("what if", border=False):
        for start in range(0, len(levers), _IN_A_ROW):
            row = st.columns(_IN_A_ROW, vertical_alignment="bottom")
            for column, lever in zip(row, levers[start : start + _IN_A_ROW], strict=False):
                asked = st.query_params.get(_PREFIX + lever.key, _today(lever))
                # With today's value in its key, a field does not keep an old one after a refresh.
                key = f"{study} {lever.key} {lever.today}"
                texts[lever.key] = column.text_input(
                    as_label(lever.label), asked, key=key, placeholder=tr("as it is")
                ).strip()
        is_asked = st.form_submit_button(tr("Compute"), type="primary")
    for lever in levers if is_asked else ():
        if texts[lever.key] in ("", _today(lever)):
            st.query_params.pop(_PREFIX + lever.key, None)
        else:
            st.query_params[_PREFIX + lever.key] = texts[lever.key]
    return texts, is_asked


def _today(lever: Lever) -> str:
    return "" if lever.today is None else _text(lever.today)


def _text(value: float) -> str:
    return f"{value:.12g}".replace("e-0", "e-")


def _moved(levers: Sequence[Lever], texts: Mapping[str, str]) -> list[tuple[Lever, float]]:
    values = ((lever, typed_number(texts[lever.key])) for lever in levers if texts[lever.key])
    return [(lever, value) for lever, value in values if value != lever.today]


def _computed(study: str, changes: Changes) -> WhatIf:
    with st.spinner(tr("Computing"), show_time=True):
        line = st.empty()
        shown = ""

        def progress(step: str) -> None:
            nonlocal shown
            if step != shown:  # a long route reports each percent many times
                line.text(shown := step)

        try:
            return workspace(progress).what_if(study, changes)
        finally:
            line.empty()


def _say_what_changed(reader: Reader, study: str, moved: Sequence[tuple[Lever, float]]) -> None:
    steps = (f"{lever.label}: {_today(lever) or tr('as it is')} → {_text(value)}" for lever, value in moved)
    notice("waiting", " · ".join(steps), tr("A what-if, not a stored result."))
    caption(*dict.fromkeys(lever.remark for lever, _ in moved))
    sampled = []
    if reader.has_table("uncertain_inputs"):
        sampled = reader.frame("SELECT key FROM uncertain_inputs WHERE study = ?", study)["key"].to_list()
    links = reader.frame("SELECT key FROM linked_rates WHERE study = ?", study)["key"].to_list()
    for key in dict.fromkeys([*sampled, *links]):
        if any(key == lever.key or (lever.replaces and key.startswith(lever.replaces)) for lever, _ in moved):
            notice(
                "warning",
                tr("{key} was a distribution or a link. Here it is a plain number, taken as certain.", key=key),
            )
