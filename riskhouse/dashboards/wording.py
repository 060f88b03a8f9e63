"""Lists, chances and changes in words, for the pages that speak of many studies at once."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from riskhouse.dashboards.language import tr
from riskhouse.dashboards.phrasing import figure, ratio_figure, subject_name, unit_name, yearly
from riskhouse.dashboards.sections.figures import figure_name

_LONGEST_VALUE = 60
# The key results' own names, where a reader who knows the assets would not understand them.
_QUANTITY_NAMES = {"verdict": "societal risk", "rate": "accident rate", "posterior mean": "rate passed on to studies"}
_BY_LEVEL = ("safety distance", "contour area", "people exposed")
_WITHOUT_DETAIL = (
    *("expected_fatalities_per_year", "individual_risk_per_year", "outcome_probability"),
    *("thr_per_hour", "observed_rate_per_hour", "max_pool_area_m2"),
)
_FILES = ("data_file", "input_file", "simulation")
_WORDS = {"too_short": "too short to tell", "meets": "meets its target", "contradicts": "misses its target"}


def few(names: Sequence[str], most: int = 4) -> str:
    listed = ", ".join(names[:most])
    return listed if len(names) <= most else tr("{names} and {count} more", names=listed, count=len(names) - most)


def some_sentences(sentences: Sequence[str], most: int) -> str:
    more = len(sentences) - most
    return " ".join([*sentences[:most], *([tr("And {count} more.", count=more)] if more > 0 else [])])


def amount(value: float | None) -> str | None:
    """A published figure, which is not ours to round."""
    return None if value is None else f"{value:,.0f}" if abs(value) >= 1e6 else f"{value:,.7g}"


def change_in_words(relative: float | None) -> str | None:
    if relative is None:
        return None
    if relative >= 9 or -1 < relative <= -0.99:
        return f"× {figure(relative + 1)}"
    if relative == 0:
        return "0%"
    sign = "+" if relative > 0 else "\N{MINUS SIGN}"
    return f"{sign}{figure(100 * abs(relative), 2 if abs(relative) < 0.995 else 3)}%"


def quantity_name(quantity: str) -> str:
    return tr(_QUANTITY_NAMES.get(quantity, quantity))


def result_subject(quantity: str, subject: str) -> str:
    """Of a key result, such as "worst_km, nl-pipeline" or "1e-6"."""
    if quantity in _BY_LEVEL:
        place, comma, level = subject.rpartition(", ")
        with suppress(ValueError):
            return f"{place}{comma}{yearly(float(level))}"
    first, comma, rest = subject.partition(", ")
    if quantity.endswith("percentile"):
        whose, detail = (rest, "") if first in _WITHOUT_DETAIL else rest.rpartition(", ")[::2]
        with suppress(KeyError, ValueError):  # a name with a comma in it
            name = figure_name({"quantity": first, "subject": whose, "detail": detail})
            return f"{name}, m" if first.endswith("_m") else f"{name}, m²" if first.endswith("_m2") else name
    return tr("overall") if subject == "all" else f"{subject_name(first)}{comma}{rest}"


def result_unit(unit: str) -> str:
    if unit == "of the limit":
        return tr("times the limit")
    if unit == "people":
        return tr("persons")
    if unit in ("per year", "per hour") or not unit.startswith("per "):
        return tr(unit)
    return tr("per {unit}", unit=unit_name(unit.removeprefix("per "), plural=False))


def result_word(word: str) -> str:
    return tr(_WORDS.get(word, word))


def result_value(quantity: str, value: float | None, word: str | None) -> str | None:
    if value is None:
        number = None
    elif value.is_integer() and value < 1e6:
        number = f"{value:,.0f}"
    else:
        number = ratio_figure(value) if quantity == "verdict" else figure(value)
    if word is None:
        return number
    return f"{number} ({result_word(word)})" if number else result_word(word)


def cause_sentences(causes: Sequence[Mapping[str, Any]]) -> list[str]:
    """From rows of `Diff.causes`, each cause once. The data that came makes one sentence."""
    came = [cause for cause in causes if cause["cause"] == "data" and cause["input_type"] in _FILES and cause["after"]]
    sentences = [_cause_sentence(cause) for cause in causes if cause not in came]
    if came:
        sentences.append(tr("New data in {files}.", files=few(sorted({cause["name"] for cause in came}), 3)))
    return list(dict.fromkeys(sentences))


def _cause_sentence(cause: Mapping[str, Any]) -> str:
    name, before, after = cause["name"], _shortened(cause["before"]), _shortened(cause["after"])
    match cause["input_type"], before, after:
        case "key", str(), str():
            return tr("{key} went from {before} to {after}.", key=name, before=before, after=after)
        case "key", None, _:
            return tr("{key} is now set to {after}.", key=name, after=after)
        case "key", _, None:
            return tr("{key} is no longer set.", key=name)
        case "model" | "reader", _, _:
            return tr("riskhouse's method for {name} is now version {after}.", name=name, after=after)
        case "mapping", _, _:
            return tr("The mapping of {source} was edited.", source=name)
        case "years", _, _:
            return tr("The full years of {source} are now {after}.", source=name, after=after)
        case "study_file", _, _ if cause["cause"] == "data":
            return tr("The data that it was waiting for has come.")
        case _, None, str():
            return tr("{file} is new.", file=name)
        case _, str(), None:
            return tr("{file} is no longer in use.", file=name)
        case _ if cause["cause"] == "data":
            return tr("{file} was put back.", file=name)
    return tr("{file} was edited.", file=name)


def _shortened(value: str | None) -> str | None:
    return value if value is None or len(value) <= _LONGEST_VALUE else f"{value[:_LONGEST_VALUE]}…"
