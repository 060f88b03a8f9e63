"""The tables that a rate study returns."""

from riskhouse.models.core.tables import LinkColumns, ResultTable

ACCIDENT_RATES = ResultTable(
    "accident_rates",
    "One row per rate study and group.",
    {
        "dimension": (str, "The column grouped by; `all` for the total."),
        "label": (str, "The group's value; `all` for the total, `(not stated)` for empty cells."),
        "events": (int, "Incidents counted, or people where the study sums them."),
        "exposure": (float, "The exposure divided by, in exposure_unit."),
        "exposure_unit": (str, "Base unit of the exposure."),
        "rate": (float, "Events per exposure_unit."),
        "rate_low": (float, "Lower end of the exact 95% interval, per exposure_unit."),
        "rate_high": (float, "Upper end of the exact 95% interval, per exposure_unit."),
        "posterior_mean": (float, "Mean after updating the prior, per exposure_unit. Links take this value."),
    },
    primary_key=("dimension", "label"),
)

RATE_SUMMARIES = ResultTable(
    "rate_summaries",
    "One row per rate study.",
    {
        "counted": (str, "incidents, fatalities, injuries, or people where those two are not told apart."),
        "years": (str, "The years counted, such as 2010-2020; NULL where the study names none."),
        "prior_shape": (float, "a of the gamma prior, in events."),
        "prior_exposure": (float, "b of the gamma prior, in the exposure's unit."),
        "trend_per_year": (float, "Fitted change of the rate a year, as a fraction; NULL where there is no fit."),
        "trend_p_value": (float, "Chance of so strong a trend under one constant rate; NULL where not tested."),
    },
    primary_key=(),
)

RATE_INCIDENTS = ResultTable(
    "rate_incidents",
    "One row per rate study and incident that it counted.",
    {"source": (str, "The incident's source."), "incident_id": (str, "The incident's id, as in incidents.")},
    primary_key=("source", "incident_id"),
    ordered=False,
)

LINKED_RATES = ResultTable(
    "linked_rates",
    "One row per study and link to a rate.",
    {
        "key": (str, "The study key that holds the link."),
        "used_for": (str, "The name of what the rate is used for, such as a hole."),
        "rate_study": (str, "The rate study linked to."),
        "dimension": (str, "The column that the labels belong to; `all` for the total."),
        "labels": (str, "The labels pooled, joined by ` + `."),
        "events": (int, "Their events, pooled."),
        "exposure": (float, "Their exposure, in exposure_unit."),
        "exposure_unit": (str, "Base unit of the exposure."),
        "posterior_mean": (float, "The value taken, per exposure_unit: the pool's posterior mean, times factor."),
        "factor": (float, "The link's factor on the rate; 1 if it has none."),
    },
    primary_key=("key",),
    link=LinkColumns("rate_study", ("key", "events", "exposure", "posterior_mean"), "posterior mean"),
)
