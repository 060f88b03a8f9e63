"""The SQL console's example questions."""

from typing import NamedTuple


class ExampleQuery(NamedTuple):
    text: str
    """The text in English, for `tr`."""
    sql: str


EXAMPLE_QUERIES = {
    "verdicts": ExampleQuery(
        "Which assets are nearest to their limit, or over it?",
        "SELECT study, subject, criterion, verdict, ratio, stale\nFROM verdicts\nWHERE governing\nORDER BY ratio DESC",
    ),
    "causes": ExampleQuery(
        "Which causes have killed or injured the most people?",
        "SELECT source, cause, count(*) AS incidents, sum(fatalities) AS deaths, sum(injuries) AS injured\n"
        "FROM incidents\nGROUP BY source, cause\nORDER BY deaths DESC, injured DESC, incidents DESC",
    ),
    "rates": ExampleQuery(
        "How often do accidents happen, and how sure is that?",
        "SELECT study, events, exposure, exposure_unit, rate, rate_low, rate_high, stale\n"
        "FROM accident_rates\nWHERE dimension = 'all'\nORDER BY study",
    ),
    "receptors": ExampleQuery(
        "Where is the individual risk above 1 in a million a year?",
        "SELECT study, receptor, risk_per_year, round(1 / risk_per_year) AS one_in, stale\n"
        "FROM individual_risk\nWHERE risk_per_year > 1e-6\nORDER BY risk_per_year DESC",
    ),
    "kilometres": ExampleQuery(
        "Which ten kilometres of pipeline are the worst?",
        "SELECT study, line, start_km, end_km, criterion, ratio, expected_fatalities_per_year, stale\n"
        "FROM pipeline_kilometres\nORDER BY ratio DESC NULLS LAST\nLIMIT 10",
    ),
    "spacings": ExampleQuery(
        "How far apart may a tunnel's escape passages be?",
        "SELECT study, cross_section, criterion, spacing_m, screening, stale\nFROM tunnel_spacings\nORDER BY ALL",
    ),
    "damage": ExampleQuery(
        "Which fires are likely to damage a target?",
        "SELECT study, scenario, target, quantity, probability, stale\n"
        "FROM damage_probabilities\nWHERE outcome = 'unacceptable'\nORDER BY probability DESC",
    ),
    "sil": ExampleQuery(
        "Which SIL does each safety function need?",
        "SELECT study, safety_function, thr_per_hour, sil, beyond_sil4, stale\n"
        "FROM sil_allocations\nWHERE governing\nORDER BY thr_per_hour",
    ),
    "history": ExampleQuery(
        "How have the verdicts moved from run to run?",
        "SELECT study, subject, criterion, run_id, published_at, ratio, verdict\n"
        "FROM (FROM verdicts UNION ALL BY NAME FROM history.verdicts) JOIN runs USING (run_id)\n"
        "WHERE governing\nORDER BY study, subject, criterion, run_id",
    ),
    "columns": ExampleQuery(
        "Which columns of its own does each source have?",
        "SELECT DISTINCT source, unnest(own_columns) AS own_column  -- read one as attributes['NAME']\n"
        "FROM files\nWHERE state = 'current'\nORDER BY ALL",
    ),
}
