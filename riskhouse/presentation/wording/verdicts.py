"""Verdicts, and what they apply to."""

import re
from collections.abc import Mapping
from typing import Any

from riskhouse.presentation.language import tr
from riskhouse.presentation.wording.numbers import digits_apart, figure, ratio_figure, toll

_SUBJECTS = {"all": "whole asset", "route": "whole route", "worst_km": "worst kilometre"}


def subject_name(subject: str) -> str:
    return tr(_SUBJECTS[subject]) if subject in _SUBJECTS else subject


def stored_text(text: str | None) -> str:
    """A model's own words. Those of its sentences that never vary have a translation."""
    return " ".join(map(tr, re.split(r"(?<=\.) ", text or "")))


def verdict_sentence(verdict: Mapping[str, Any]) -> str:
    return f"{verdict_lead(verdict)} {verdict_reason(verdict)}".strip()


def verdict_lead(verdict: Mapping[str, Any]) -> str:
    return tr(
        "{verdict} under {criterion}.", verdict=tr(verdict["verdict"]).capitalize(), criterion=verdict["criterion"]
    )


def verdict_reason(verdict: Mapping[str, Any]) -> str:
    """From a row of `verdicts`, with its note."""
    if (deaths := verdict["worst_n"]) is None:
        return stored_text(verdict["note"])
    ratio, subject = verdict["ratio"], subject_name(verdict["subject"])
    blanks = {"subject": subject, "deaths": toll(deaths)}
    if 0.001 <= ratio < 0.99:
        text = tr(
            "For the {subject}, accidents that kill {deaths} or more come at {share}% of the frequency it allows.",
            share=figure(100 * ratio, digits_apart(100 * ratio, 10, 2) if ratio < 0.1 else 2),
            **blanks,
        )
    else:
        text = tr(
            "For the {subject}, accidents that kill {deaths} or more come {ratio} times as often as it allows.",
            ratio=ratio_figure(ratio),
            **blanks,
        )
    return f"{text} {stored_text(verdict['note'])}".strip()
