"""Which outcome each path has."""

from collections.abc import Mapping, Sequence

import numpy as np

from riskhouse.messages import msg
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.arrays import Index
from riskhouse.models.event_tree.events import entry_label
from riskhouse.models.event_tree.paths import Tree
from riskhouse.models.event_tree.study import Outcome

NO_OUTCOME = -1


def match_outcomes(tree: Tree, outcomes: Sequence[Outcome], variants: Sequence[Mapping[str, str]] = ({},)) -> Index:
    """The index of the first outcome that matches, or NO_OUTCOME: a row for each variant, a column for each path.

    A variant fixes what a `when` may name besides events, as in {"cross_section": "Type 1"}.
    """
    matched = np.full((len(variants), tree.choices.count), NO_OUTCOME)
    for index, outcome in enumerate(outcomes):
        applies = [all(value in outcome.when.get(key, [value]) for key, value in one.items()) for one in variants]
        on_events = {key: wanted for key, wanted in outcome.when.items() if key not in variants[0]}
        match = np.outer(applies, tree.choices.matching(on_events))
        free = match & (matched == NO_OUTCOME)
        if not free.any():
            reason = msg(
                "tree.outcome_impossible",
                "none takes all the branches in its when. Correct the when, or remove the outcome.",
            )
            if match.any():
                first = int(matched[match].min())
                reason = msg(
                    "tree.outcome_shadowed",
                    "earlier outcomes, such as {outcome}, take them all, and the first match wins. Put the narrower "
                    "one first.",
                    outcome=entry_label("outcome", first, outcomes[first].name),
                )
            raise StudyRefusedError(
                msg(
                    "tree.outcome_without_path",
                    "{outcome} matches no path: {reason}",
                    outcome=entry_label("outcome", index, outcome.name),
                    reason=reason,
                )
            )
        matched[free] = index
    return matched


def outcome_names(outcomes: Sequence[Outcome]) -> list[str]:
    return [outcome.name or f"outcome {number}" for number, outcome in enumerate(outcomes, 1)]
