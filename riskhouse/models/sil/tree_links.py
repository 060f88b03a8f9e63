"""An accident's probability: a number, or the paths of an event tree's outcome."""

import math
from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import Discriminator, Tag, model_validator

from riskhouse.models import StudyRefusedError
from riskhouse.models.core.inputs import Inputs
from riskhouse.models.core.study.schema import Link, Name, OneOrMore, Probability, require_distinct
from riskhouse.models.event_tree.tables import EVENT_TREE_OUTCOMES
from riskhouse.text import quoted, suggestion


class TreeLink(Link):
    tree: Name
    outcome: OneOrMore[Name]

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_distinct(self.outcome, "outcome")
        return self

    @property
    def study(self) -> str:
        return self.tree

    @property
    def kind(self) -> str:
        return "event_tree"


ProbabilityOrLink = Annotated[
    Annotated[Probability, Tag("<number>")] | Annotated[TreeLink, Tag("<link>")],
    Discriminator(lambda value: "<link>" if isinstance(value, Mapping | TreeLink) else "<number>"),
]


def linked_probability(link: TreeLink, inputs: Inputs, owner: str) -> float:
    paths = inputs.linked[link.tree][EVENT_TREE_OUTCOMES.name]
    known = set(paths["outcome"].drop_nulls().unique())
    for name in link.outcome:
        if name not in known:
            raise StudyRefusedError(f"{owner}: {link.tree} has no outcome {quoted(name)}. {suggestion(name, known)}")
    return math.fsum(paths["probability"].filter(paths["outcome"].is_in(link.outcome)))
