"""A study computed with some of its keys changed. Nothing is stored."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl
import tomlkit
from tomlkit.exceptions import TOMLKitError

from riskhouse.ingest import FileRefusedError
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.curves.criteria import TeamCriteria
from riskhouse.models.core.study.key_paths import put
from riskhouse.models.core.study.uncertain_keys import APPRAISING_KEYS
from riskhouse.models.core.tables import STUDY_WARNINGS
from riskhouse.models.kinds import KINDS
from riskhouse.models.studies import parse_study
from riskhouse.refresh.journal import Journal
from riskhouse.refresh.studies.inputs import StudyRow, StudyWaitingError, check_references, lineage
from riskhouse.refresh.studies.model_inputs import model_inputs
from riskhouse.refresh.studies.named_files import NamedFiles, changed_files
from riskhouse.refresh.studies.runner import guarded_compute
from riskhouse.refresh.studies.simulations import simulation_lineage
from riskhouse.refresh.studies.team_criteria import CriteriaFile
from riskhouse.results import Progress, RiskhouseError, WhatIf
from riskhouse.text import printable, quoted, suggestion
from riskhouse.warehouse.archive import Archive, sha256_of
from riskhouse.warehouse.reading import Reader
from riskhouse.workspace.files import parse_toml, read_bytes, toml_text
from riskhouse.workspace.layout import Layout


def what_if(layout: Layout, reader: Reader, name: str, changes: Mapping[str, Any], progress: Progress) -> WhatIf:
    stored = {row["study"]: row for row in reader.rows("SELECT * FROM studies")}
    if name not in stored:
        raise RiskhouseError(f"There is no study {quoted(name)}. {suggestion(name, stored)}")
    try:
        text = _with_changes(_text_behind_results(layout, reader, stored[name]), changes)
        criteria = CriteriaFile(layout, Archive(layout.archive, dry_run=True), Journal(progress))
        # What is computed is the very text that is handed out.
        keys = parse_toml(text.encode())
        study = parse_study(keys, criteria.team, point_only=True)
        check_references(study, {other: row["kind"] for other, row in stored.items()})
        # A change may name data that the study did not use before; these two refuse what is not there.
        lineage(reader, study, name, "", stored, {other for other, row in stored.items() if row["state"] == "waiting"})
        simulation_lineage(reader, study)
        inputs = model_inputs(layout, reader, name, study, NamedFiles(layout, study), progress, rehearsal=True)
        results = guarded_compute(study, inputs)
    except (FileRefusedError, StudyRefusedError, StudyWaitingError) as error:
        raise RiskhouseError(f"{name}: {error}") from None
    warnings = STUDY_WARNINGS.frame([{"warning": warning} for warning in _about_the_rest(keys, changes, criteria.team)])
    results[STUDY_WARNINGS.name] = pl.concat([results[STUDY_WARNINGS.name], warnings])
    tables = {
        table: rows.with_columns(study=pl.lit(name), stale=False).select("study", *rows.columns, "stale")
        for table, rows in results.items()
    }
    return WhatIf(tables, text)


def _about_the_rest(keys: Mapping[str, Any], changes: Mapping[str, Any], team: TeamCriteria) -> Iterator[str]:
    """Sampling and measures are not computed, but they stand in the file that is handed out."""
    for path in filter(APPRAISING_KEYS.fullmatch, changes):
        yield f"{path} moves nothing here, since a what-if gives point results. It counts once the file is adopted."
    try:
        parse_study(keys, team)
    except StudyRefusedError as error:
        yield f"A refresh would refuse the changed file: {error}"


def _text_behind_results(layout: Layout, reader: Reader, stored: StudyRow) -> str:
    """A what-if is read beside the stored results, so the changes must be all that differs."""
    if stored["state"] != "current":
        raise StudyRefusedError(f"it has no current results to compare with: {stored['message']}")
    paths = [path for path in layout.study_files() if printable(path.stem) == stored["study"]]
    content = read_bytes(paths[0]) if paths else b""
    if sha256_of(content) != stored["study_sha256"] or changed_files(layout, reader, stored["study"]):
        raise StudyRefusedError(
            "it, or a file that it names, has changed since the last refresh. Run `riskhouse refresh`."
        )
    model = "SELECT version FROM study_inputs WHERE study = ? AND input_type = 'model'"
    if reader.frame(model, stored["study"]).item() != str(KINDS[stored["kind"]].version):
        raise StudyRefusedError("its results are from another version of the model. Run `riskhouse refresh`.")
    return toml_text(content)


def _with_changes(text: str, changes: Mapping[str, Any]) -> str:
    document = tomlkit.parse(text)
    for path, value in changes.items():
        if path == "kind":
            raise StudyRefusedError("kind cannot be changed. Write another study.")
        try:
            put(document, path, None if value is None else _inline(value))
        except TOMLKitError:
            raise StudyRefusedError(
                f"{path}: {value!r} cannot stand in a study. Give a number, text, list or dict."
            ) from None
    return document.as_string()


def _inline(value: Any) -> Any:
    """A table of its own would swallow the keys that follow it."""
    value = value.tolist() if hasattr(value, "tolist") else value  # NumPy's numbers and arrays
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({key: _inline(item) for key, item in value.items()})
        return table
    if isinstance(value, list | tuple):
        items = tomlkit.array()
        items.extend(map(_inline, value))
        return items
    return tomlkit.item(value)
