"""Verdicts, and what they apply to."""

from collections.abc import Mapping
from typing import Any

from riskhouse.models.core.findings import subject_text
from riskhouse.presentation.language import localized, tr
from riskhouse.presentation.wording.numbers import fatalities_in_words, ratio_figure
from riskhouse.text import digits_apart, figure

STANDINGS = {
    "intolerable": "intolerable",
    "misses its target": "error",
    "close to the limit": "warning",
    "not known": "waiting",
    "tolerable": "tolerable",
    "acceptable": "acceptable",
    "not judged": "info",
}
"""The standings, the worst first, each with its tone."""

STATE_TONES = {"current": "acceptable", "waiting": "waiting", "stale": "error", "refused": "error"}


def subject_name(subject: str) -> str:
    return localized(subject_text(subject))


def verdict_lead(verdict: Mapping[str, Any]) -> str:
    return tr(
        "{verdict} under {criterion}.", verdict=tr(verdict["verdict"]).capitalize(), criterion=verdict["criterion"]
    )


def verdict_reason(verdict: Mapping[str, Any]) -> str:
    """The sentence that explains a row of `verdicts`, followed by its note."""
    if (deaths := verdict["worst_n"]) is None:
        return localized(verdict["note"] or "")
    ratio, subject = verdict["ratio"], subject_name(verdict["subject"])
    fields = {"subject": subject, "deaths": fatalities_in_words(deaths)}
    if 0.001 <= ratio < 0.99:
        text = tr(
            "For the {subject}, accidents that kill {deaths} or more come at {share}% of the frequency it allows.",
            share=figure(100 * ratio, digits_apart(100 * ratio, 10, 2) if ratio < 0.1 else 2),
            **fields,
        )
    else:
        text = tr(
            "For the {subject}, accidents that kill {deaths} or more come {ratio} times as often as it allows.",
            ratio=ratio_figure(ratio),
            **fields,
        )
    return f"{text} {localized(verdict['note'] or '')}".strip()
