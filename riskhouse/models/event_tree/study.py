"""The keys of an event tree."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from riskhouse.messages import msg
from riskhouse.models.core.curves.criteria import StudyWithCurve
from riskhouse.models.core.study.schema import Name, Section
from riskhouse.models.event_tree.events import Event, When, branches_by_event, check_when, entry_label
from riskhouse.models.event_tree.initiator import Initiator
from riskhouse.text import quoted

MAX_ENTRIES = 1000
MAX_EVENTS = 100


class Outcome(Section):
    """What the outcomes of every kind of tree have."""

    name: Name | None = None
    when: When = Field(default_factory=dict)


class StudyWithTree(StudyWithCurve):
    """An initiator and events. Each kind adds its own outcomes, and calls `check_outcomes`."""

    initiator: Initiator | None = None
    event: Annotated[list[Event], Field(max_length=MAX_ENTRIES)] = Field(default_factory=list)

    @model_validator(mode="after")
    def _check_tree(self) -> Self:
        if (count := len(branches_by_event(self.event))) > MAX_EVENTS:
            raise ValueError(
                msg(
                    "tree.too_many_events",
                    "there are {count} events, over the limit of {limit}. Merge some, or split the tree.",
                    count=count,
                    limit=MAX_EVENTS,
                )
            )
        for index, event in enumerate(self.event):
            earlier = branches_by_event(other for other in self.event[:index] if other.name != event.name)
            check_when(event.when, earlier, entry_label("event", index, event.name), earlier_only=True)
        for criterion in self.all_criteria():
            if self.initiator is None:
                raise ValueError(
                    msg(
                        "tree.criterion_without_initiator",
                        "criterion {criterion} needs frequencies. Add an [initiator].",
                        criterion=quoted(criterion.name),
                    )
                )
            if criterion.per_km and self.length_km is None:
                raise ValueError(
                    msg(
                        "tree.criterion_without_length",
                        "criterion {criterion} is stated per kilometre. Add length_km to [initiator]: the length to "
                        "which its frequency belongs.",
                        criterion=quoted(criterion.name),
                    )
                )
        return self

    @property
    def length_km(self) -> float | None:
        return self.initiator.length_km if self.initiator else None

    def check_outcomes(self, outcomes: Sequence[Outcome], variants: Mapping[str, Sequence[str]]) -> None:
        """Check each outcome's `when`. `variants` holds what it may name besides events, such as cross_section."""
        events = branches_by_event(self.event)
        if taken := sorted(events.keys() & variants.keys()):
            raise ValueError(
                msg(
                    "tree.reserved_event_name",
                    "event {event} has a name that this kind of study uses itself. Rename it.",
                    event=quoted(taken[0]),
                )
            )
        for index, outcome in enumerate(outcomes):
            check_when(outcome.when, {**events, **variants}, entry_label("outcome", index, outcome.name))


class OutcomeWithFatalities(Outcome):
    fatalities: Annotated[float, Field(ge=0, le=1e8)] | None = None


class EventTreeStudy(StudyWithTree):
    outcome: Annotated[list[OutcomeWithFatalities], Field(max_length=MAX_ENTRIES)] = Field(default_factory=list)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.event and not self.outcome:
            raise ValueError(msg("tree.empty", "the tree is empty. Add an [[event]] with a name and branches."))
        self.check_outcomes(self.outcome, {})
        if self.all_criteria() and not self.may_have_curve:
            raise ValueError(
                msg(
                    "tree.criterion_without_fatalities",
                    "a verdict needs deaths, and no [[outcome]] has fatalities. Add them.",
                )
            )
        return self

    @property
    def may_have_curve(self) -> bool:
        return self.initiator is not None and any(outcome.fatalities is not None for outcome in self.outcome)
