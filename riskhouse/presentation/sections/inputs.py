"""A study's inputs: its lineage and its parameters."""

import polars as pl

from riskhouse.presentation.cache import cached
from riskhouse.presentation.language import language, tr
from riskhouse.presentation.widgets import caption, expander, heading, table
from riskhouse.warehouse.as_of import versions_of
from riskhouse.warehouse.reading import Reader

INPUT_TYPES = {
    "study_file": "Study file",
    "input_file": "Input file",
    "data_file": "Data file",
    "simulation": "Simulation",
    "model": "Model",
}

# Linked studies are followed at the version that was used, which for a stale study lies in history.
_LINEAGE = f"""
    WITH RECURSIVE
        inputs AS {versions_of("study_inputs")},
        results AS {versions_of("studies")},
        used(study, run_id) AS (
            SELECT study, computed_run_id FROM studies WHERE study = ?
            UNION
            SELECT results.study, results.computed_run_id
            FROM used JOIN inputs USING (study, run_id)
            JOIN results ON results.study = inputs.name AND results.inputs_sha256 = inputs.version
        )
    SELECT DISTINCT input_type, name, version FROM used JOIN inputs USING (study, run_id)
    WHERE input_type NOT IN ('reader', 'linked_study') ORDER BY ALL
"""


def lineage(reader: Reader, study: str) -> pl.DataFrame:
    """The input_type, name and version of all that the results rest on, through linked studies too."""
    return cached(Reader.frame, reader, _LINEAGE, study)


def show_inputs(reader: Reader, study: str) -> None:
    heading(tr("Inputs and assumptions"))
    inputs, version = lineage(reader, study), tr("Version, or start of its SHA-256")
    table(
        (
            {tr("Input"): tr(INPUT_TYPES[row["input_type"]]), tr("Name"): row["name"], version: row["version"][:12]}
            for row in inputs.iter_rows(named=True)
        ),
        (tr("Name"), version),
        inputs,
    )
    with expander(tr("Parameters and assumptions")):
        caption(tr("A value with a source is a default: the study file does not set it."))
        parameters = reader.frame("SELECT * FROM study_parameters WHERE study = ?", study)
        source = tr("Source of the default")
        table(
            (
                {tr("Key"): row["key"], tr("Value"): row["value"], source: row["default_source"] or ""}
                for row in parameters.iter_rows(named=True)
            ),
            (tr("Value"), source),
            parameters,
        )
    if language() != "en":
        caption(tr("The sources of defaults and criteria are shown in English."))
