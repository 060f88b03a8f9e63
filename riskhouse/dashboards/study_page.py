"""How the page of every kind of study begins and ends."""

from urllib.parse import urlencode

import streamlit as st

from riskhouse import Status
from riskhouse.dashboards.blocks import Link
from riskhouse.dashboards.widgets import caption, heading, link, notice, table
from riskhouse.warehouse.reading import Reader

_INPUT_TYPES = {
    "study_file": "Study file",
    "input_file": "Input file",
    "data_file": "Data file",
    "simulation": "Simulation",
    "model": "Model",
}

# Linked studies are followed at the version that was used, which for a stale study lies in history.
_LINEAGE = """
    WITH RECURSIVE
        inputs AS (FROM study_inputs UNION ALL BY NAME FROM history.study_inputs),
        results AS (FROM studies UNION ALL BY NAME FROM history.studies),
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


def study_link(study: str, kind: str) -> Link:
    return link(study, f"{kind}?{urlencode({'study': study})}")


def choose_study(reader: Reader, status: Status, kind: str) -> str:
    """Let the reader pick a study, and say first whatever makes its results doubtful. Stops if it has none."""
    worst_first = dict.fromkeys(status.verdicts["study"])
    studies = {row["study"]: row for row in reader.rows("SELECT * FROM studies WHERE kind = ? ORDER BY study", kind)}
    if not studies:
        notice("info", f'There is no such study yet. Add a file with kind = "{kind}" to studies/, and refresh.')
        st.stop()
    names = [name for name in {**worst_first, **studies} if name in studies]
    study: str = st.selectbox("Study", names, key="study", bind="query-params", width=420)
    inputs = {row["name"] for row in reader.rows(_LINEAGE, study)} if status.concerns else set()
    for concern in status.concerns:
        if concern.file.rpartition(".")[0] == f"studies/{study}":
            notice(concern.level, concern.text, f"{concern.file}:")
        elif not concern.file.startswith("studies/") or concern.file in inputs:
            notice("warning", concern.text, f"{concern.file}:")
    if studies[study]["state"] == "stale":
        notice("error", "What follows is the last good result, not that of today's study and data.", "Stale.")
    elif studies[study]["state"] != "current":
        st.stop()
    return study


def show_warnings(reader: Reader, study: str) -> None:
    for row in reader.rows("SELECT warning FROM study_warnings WHERE study = ?", study):
        notice("warning", row["warning"])


def show_basis(reader: Reader, study: str) -> None:
    heading("Basis")
    table(
        (
            {
                "Input": _INPUT_TYPES[row["input_type"]],
                "Name": row["name"],
                "Version, or start of its SHA-256": row["version"][:12],
            }
            for row in reader.rows(_LINEAGE, study)
        ),
        text_columns=("Name", "Version, or start of its SHA-256"),
    )
    with st.expander("Parameters and assumptions"):
        caption("A value with a source is a default: the study file does not set it.")
        table(
            (
                {"Key": row["key"], "Value": row["value"], "Source of the default": row["default_source"] or ""}
                for row in reader.rows("SELECT * FROM study_parameters WHERE study = ?", study)
            ),
            text_columns=("Value", "Source of the default"),
        )
