"""The last chapter, for a reader who knows the assets and not the equations."""

from collections.abc import Sequence, Set

from riskhouse.models.kinds import KINDS
from riskhouse.presentation.kind import KindPage
from riskhouse.presentation.kinds.pages import page_of
from riskhouse.presentation.language import tr
from riskhouse.presentation.widgets import heading, table


def show_glossary(names: Set[str | None]) -> None:
    kinds = [page_of(name) for name in KINDS if name in names]
    _methods([kind for kind in kinds if kind.method])
    _terms(kinds)


def _methods(kinds: Sequence[KindPage]) -> None:
    rows = [
        {
            tr("Kind of study"): tr(kind.title),
            tr("Published method"): kind.method,
            tr("Main limit"): tr(kind.main_limit),
        }
        for kind in kinds
    ]
    if rows:
        heading(tr("Methods"))
        table(rows, text_columns=list(rows[0]))


def _terms(kinds: Sequence[KindPage]) -> None:
    topics, terms = {topic for kind in kinds for topic in kind.terms}, []
    if "curve" in topics:
        terms += [
            (tr("F/N curve"), tr("How often a year (F) an accident kills N or more people.")),
            (
                tr("intolerable"),
                tr("The F/N curve rises above the criterion's line, or an accident kills more than it allows."),
            ),
            (tr("tolerable"), tr("Under the line, and still to be made as low as reasonably practicable.")),
            (tr("acceptable"), tr("Under the criterion's lower line, where it has one.")),
        ]
    if "individual risk" in topics:
        terms.append((tr("Individual risk"), tr("One person's chance of being killed in a year.")))
    terms += [
        *((tr(term), tr(meaning)) for kind in kinds for term, meaning in kind.own_terms.items()),
        ("1 × 10⁻⁶, 1e-6", tr("One in a million.")),
        (tr("Run"), tr("One refresh of the warehouse. All figures in this report are read from one run.")),
        (tr("stale"), tr("The last good result of a study whose file or data has changed since.")),
    ]
    heading(tr("Terms"))
    table(({tr("Term"): term, tr("Meaning"): meaning} for term, meaning in terms), text_columns=[tr("Meaning")])
