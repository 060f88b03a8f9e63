"""What the latest refresh changed, and why, in a few sentences."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from riskhouse.models.kinds import QUANTITIES
from riskhouse.presentation.charts.palette import VERDICT_COLOURS
from riskhouse.presentation.language import tr
from riskhouse.presentation.summaries.differences import difference, has_earlier_state, reasons
from riskhouse.presentation.widgets import notice
from riskhouse.presentation.wording.key_results import quantity_name, result_word
from riskhouse.presentation.wording.lists import few, some_sentences
from riskhouse.presentation.wording.numbers import change_in_words
from riskhouse.results import Diff
from riskhouse.warehouse.reading import Reader

_CONCLUSIONS = [quantity for quantity, declared in QUANTITIES.items() if declared.is_conclusion]
_MOST_SENTENCES = 2


def show_change_summary(reader: Reader, studies: Sequence[str]) -> None:
    if not has_earlier_state(reader):
        notice("info", tr("The next refresh will be compared with it."), tr("This is the first assessment."))
        return
    changes = difference(reader, None, None, studies)
    show_outcome(changes)
    why = _reasons_in_order(changes, leading_results(changes)["study"].unique(maintain_order=True).to_list())
    if text := f"{some_sentences(why, _MOST_SENTENCES)} {incidents_sentence(changes)}".strip():
        notice("info", text, tr("Why:") if why else "")


def show_outcome(changes: Diff) -> None:
    """Whether a verdict changed, and else the weightiest move."""
    turned, leading = _turned(changes), leading_results(changes)
    states = _state_sentences(changes)
    if turned.height:
        sentences = list(dict.fromkeys(map(_turn_sentence, turned.iter_rows(named=True))))
        words = set(turned["after_word"])
        tone = next((word for word in VERDICT_COLOURS if word in words), "warning")
        lead = tr("Verdicts changed: {count}.", count=turned.height)
        notice(
            tone if words <= VERDICT_COLOURS.keys() else "warning",
            " ".join([some_sentences(sentences, _MOST_SENTENCES), *states]),
            lead,
        )
    elif leading.height:
        notice("info", " ".join([_move_sentence(leading), *states]), tr("No verdict changed."))
    elif states:
        notice("info", " ".join(states))
    else:
        notice("info", "", tr("No result changed."))


def leading_results(changes: Diff) -> pl.DataFrame:
    """The verdicts that changed; without any, the figures that moved, the weightiest first."""
    if (turned := _turned(changes)).height:
        return turned
    return weightiest_first(changes.results.drop_nulls("relative_change"))


def weightiest_first(results: pl.DataFrame) -> pl.DataFrame:
    """Changed words, then by the kind of figure. Of verdicts the highest leads, and of the others the overall one."""
    highest = pl.when(pl.col("quantity") == "verdict").then(-pl.col("after"))
    weight = pl.col("quantity").cast(pl.Enum(list(QUANTITIES)))
    return results.sort(~pl.col("word_changed"), weight, highest, nulls_last=True, maintain_order=True)


def incidents_sentence(changes: Diff) -> str:
    counts = {name: f"{changes.incident_counts[name].sum():,}" for name in ("added", "revised", "withdrawn")}
    if set(counts.values()) == {"0"}:
        return ""
    return tr("Incidents: {added} added, {revised} revised, {withdrawn} withdrawn.", **counts)


def _reasons_in_order(changes: Diff, studies: Sequence[str]) -> list[str]:
    """Where they differ from study to study, each stands under its study's name."""
    own = {study: why for study in studies if (why := reasons(changes, [study]))}
    if len({tuple(why) for why in own.values()}) <= 1:
        return next(iter(own.values()), [])
    return [f"{study}: {some_sentences(why, _MOST_SENTENCES)}" for study, why in own.items()]


def _turned(changes: Diff) -> pl.DataFrame:
    """A study that is new or removed has no verdict to change. One that stays can gain or lose one."""
    come_or_gone = changes.studies.filter(pl.col("change").is_in(["added", "removed"]))["study"].to_list()
    judged = changes.results.filter("word_changed", pl.col("quantity").is_in(_CONCLUSIONS))
    worst_first = pl.col("after_word").ne_missing("intolerable")
    return judged.filter(~pl.col("study").is_in(come_or_gone)).sort(worst_first, maintain_order=True)


def _turn_sentence(row: Mapping[str, Any]) -> str:
    def said(value: float | None, word: str | None) -> str:
        """A spacing or a pool has a word only where none will do."""
        return (
            result_word(row["quantity"], word or "not judged") if word or value is None else f"{value:,g} {row['unit']}"
        )

    before, after = (said(row[side], row[f"{side}_word"]) for side in ("before", "after"))
    return tr("{study} went from {before} to {after}.", study=row["study"], before=before, after=after)


def _move_sentence(moved: pl.DataFrame) -> str:
    """Of the weightiest kind of figure, study by study."""
    quantity = moved["quantity"][0]
    alike = moved.filter(quantity=quantity).unique("study", keep="first", maintain_order=True)
    moves = [f"{study} {change_in_words(change)}" for study, change in alike.select("study", "relative_change").rows()]
    return tr("Change in {quantity}: {moves}.", quantity=quantity_name(quantity), moves=few(moves, 3))


def _state_sentences(changes: Diff) -> list[str]:
    def named(change: str) -> str:
        return few(changes.studies.filter(change=change)["study"].to_list(), 3)

    added, removed = named("added"), named("removed")
    # One that was stale before too has not changed, but only because it was not computed.
    newly = changes.studies.filter(pl.col("change").is_in(["stale", "refused", "waiting"]))["study"]
    failed = few(list(dict.fromkeys([*newly, *changes.stale])), 3)
    sentences = (
        added and tr("New: {studies}.", studies=added),
        removed and tr("Removed: {studies}.", studies=removed),
        failed and tr("Could not be computed: {studies}.", studies=failed),
    )
    return [sentence for sentence in sentences if sentence]
