"""The last chapter, for a reader who knows the assets and not the equations."""

from collections.abc import Set

from riskhouse.dashboards.kinds import kind_named
from riskhouse.dashboards.language import tr
from riskhouse.dashboards.widgets import heading, table

_WITH_CURVE = {"pipeline", "event_tree", "tunnel"}


def show_glossary(kinds: Set[str | None]) -> None:
    _methods(kinds)
    _terms(kinds)


def _methods(kinds: Set[str | None]) -> None:
    methods = {
        "pipeline": (
            "Jo, Park and Kim, Risk analysis of transmission pipeline carrying natural gas.",
            tr(
                "The only hazard is a jet fire of natural gas, with no direction: a level jet can reach twice as far "
                "or more. Being indoors is one flat factor."
            ),
        ),
        "event_tree": (
            "Choi et al. 2008, Review on the detailed standards for Quantitative Risk Analysis in High Speed Railway "
            "Tunnels.",
            tr("The branches and their probabilities are those that the study gives."),
        ),
        "tunnel": (
            "Yoo et al. 2015, The study on interval calculation of cross passage in undersea tunnel by quantitative "
            "risk assessment method.",
            tr("The built-in smoke model is for screening, and can err on the unsafe side."),
        ),
        "fire_zone": (
            "Han et al. 2016, Application of FDS for the Hazard Analysis of Lubricating Oil Fires in the Air "
            "Compressor Room of Domestic Nuclear Power Plant; NUREG-1934; NUREG-1824.",
            tr("The peaks come from a fire simulation made elsewhere, or are typed in."),
        ),
        "sil": (
            "Song and Lee 2016, Allocation of Safety Integrity Level for Railway Platform Screen Door System "
            "considering Semi-Quantitative Risk Reduction Factor; CLC/TR 50451; EN 50129.",
            tr("A level is a requirement. It does not show that a design meets it."),
        ),
        "rate": (
            "Choi et al. 2008, Review on the detailed standards for Quantitative Risk Analysis in High Speed Railway "
            "Tunnels, section 4.1; NUREG/CR-6823.",
            tr("Events are taken to be independent, and to come at a constant rate."),
        ),
    }
    rows = [
        {tr("Kind of study"): tr(kind_named(kind).title), tr("Published method"): paper, tr("Main limit"): limit}
        for kind, (paper, limit) in methods.items()
        if kind in kinds
    ]
    if rows:
        heading(tr("Methods"))
        table(rows, text_columns=list(rows[0]))


def _terms(kinds: Set[str | None]) -> None:
    terms = []
    if kinds & _WITH_CURVE:
        terms += [
            (tr("F/N curve"), tr("How often a year (F) an accident kills N or more people.")),
            (
                tr("intolerable"),
                tr("The F/N curve rises above the criterion's line, or an accident kills more than it allows."),
            ),
            (tr("tolerable"), tr("Under the line, and still to be made as low as reasonably practicable.")),
            (tr("acceptable"), tr("Under the criterion's lower line, where it has one.")),
        ]
    if kinds & {"pipeline", "sil"}:
        terms.append((tr("Individual risk"), tr("One person's chance of being killed in a year.")))
    if "sil" in kinds:
        terms += [
            ("THR", tr("Tolerable hazard rate: how often an hour a safety function may fail dangerously.")),
            ("SIL", tr("Safety integrity level, from 0 to 4. The lower the THR, the higher the level.")),
        ]
    terms += [
        ("1 × 10⁻⁶, 1e-6", tr("One in a million.")),
        (tr("Run"), tr("One refresh of the warehouse. All figures in this report are read from one run.")),
        (tr("stale"), tr("The last good result of a study whose file or data has changed since.")),
    ]
    heading(tr("Terms"))
    table(({tr("Term"): term, tr("Meaning"): meaning} for term, meaning in terms), text_columns=[tr("Meaning")])
