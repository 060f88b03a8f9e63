"""What a study's results rest on, and whatever makes them doubtful."""

import polars as pl

from riskhouse.presentation.cache import remembered
from riskhouse.presentation.language import language, tr
from riskhouse.presentation.widgets import caption, folded, heading, notice, table
from riskhouse.presentation.wording.sampled import chance
from riskhouse.presentation.wording.verdicts import subject_name
from riskhouse.results import Status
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
_NOTABLE_CHANCE = 0.05
_CLOSE_CALLS = """
    SELECT * FROM result_probabilities
    JOIN (SELECT study, subject, criterion AS detail FROM verdicts WHERE verdict != 'intolerable' AND governing)
    USING (study, subject, detail)
    WHERE study = ? AND finding = 'intolerable' AND probability >= ? ORDER BY probability DESC, subject, detail LIMIT 3
"""


def lineage(reader: Reader, study: str) -> pl.DataFrame:
    """The input_type, name and version of all that the results rest on, through linked studies too."""
    return remembered(Reader.frame, reader, _LINEAGE, study)


def show_doubts(reader: Reader, status: Status, study: str, state: str) -> None:
    """What a reader must know before any number."""
    inputs = {row["name"] for row in lineage(reader, study).to_dicts()} if status.concerns else set()
    if state == "stale":
        notice("error", tr("What follows is the last good result, not that of today's study and data."), tr("Stale."))
    for concern in status.concerns:
        if concern.file.rpartition(".")[0] == f"studies/{study}":
            notice(concern.level, concern.text, f"{concern.file}:")
        elif not concern.file.startswith("studies/") or concern.file in inputs:
            notice("warning", concern.text, f"{concern.file}:")


def announce_warnings(reader: Reader, study: str) -> None:
    if warnings := _warnings(reader, study):
        lead = tr("1 warning.") if len(warnings) == 1 else tr("{count} warnings.", count=len(warnings))
        advice = tr("Read the section Warnings, further down, before you rely on these figures.")
        notice("warning", advice, lead)


def announce_close_calls(reader: Reader, study: str) -> None:
    """A verdict that passes at the point values may well fail within their uncertainty."""
    for row in reader.rows(_CLOSE_CALLS, study, _NOTABLE_CHANCE) if reader.has_table("result_probabilities") else ():
        text = tr(
            "The inputs are uncertain: the chance of failing {criterion} is {chance} ({subject}).",
            subject=subject_name(row["subject"]),
            criterion=row["detail"],
            chance=chance(row),
        )
        notice("warning", text, tr("A close call."))


def show_warnings(reader: Reader, study: str) -> None:
    if warnings := _warnings(reader, study):
        heading(tr("Warnings"))
    for warning in warnings:
        notice("warning", warning)


def show_basis(reader: Reader, study: str) -> None:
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
    with folded(tr("Parameters and assumptions")):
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
        caption(tr("Warnings, notes and sources that the models store are shown in English."))


def _warnings(reader: Reader, study: str) -> list[str]:
    return [
        row["warning"]
        for row in reader.rows("SELECT warning FROM study_warnings WHERE study = ? ORDER BY rowid", study)
    ]
