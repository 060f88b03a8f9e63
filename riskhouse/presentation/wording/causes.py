"""Why a study was computed again."""

from collections.abc import Mapping, Sequence
from typing import Any

from riskhouse.presentation.language import tr
from riskhouse.presentation.wording.lists import few

_LONGEST_VALUE = 60
_FILES = ("data_file", "input_file", "simulation")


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
