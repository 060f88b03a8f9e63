"""What a study draws on: found, checked, and named precisely enough to tell when it has changed."""

import json
from collections.abc import Mapping
from typing import Any

import polars as pl

from riskhouse.ingest.formats import FORMATS, built_in
from riskhouse.ingest.publishers.eurostat import PREFIX
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.inputs import Inputs, Source, SourceFile
from riskhouse.models.core.study.schema import SourceUse, Study
from riskhouse.models.core.tables import STUDY_WARNINGS
from riskhouse.models.kinds import KINDS
from riskhouse.refresh.load.key_checks import CHECK_NAME
from riskhouse.text import listing, quoted, suggestion
from riskhouse.warehouse.archive import sha256_of
from riskhouse.warehouse.reading import Reader

StudyRow = dict[str, Any]
"""A row of the table `studies`."""


class StudyWaitingError(Exception):
    """The study is sound, but its data has not arrived."""


def check_references(study: Study, kinds: Mapping[str, str | None]) -> None:
    """Refuse a link that can never be met. `kinds` holds the kind of each study file, if readable."""
    problems = []
    for key, link in study.links().items():
        if link.study not in kinds:
            fitting = [name for name, kind in kinds.items() if kind == link.kind]
            advice = f"Write studies/{link.study}.toml, or link to another. {suggestion(link.study, fitting)}"
            problems.append(f"{key}: there is no study {quoted(link.study)}. {advice}")
        elif kinds[link.study] not in (link.kind, None):
            problems.append(f"{key}: {link.study} is {_a_study(kinds[link.study])}. Link to {_a_study(link.kind)}.")
    if problems:
        raise StudyRefusedError(*problems)


def _a_study(kind: str | None) -> str:
    return f"{'an' if str(kind)[:1] in tuple('aeiou') else 'a'} {kind} study"


def lineage(
    reader: Reader, study: Study, file_name: str, file_sha256: str, done: Mapping[str, StudyRow], waiting: set[str]
) -> list[dict[str, str]]:
    """Rows of `study_inputs`."""
    sources = _sources(reader)
    if problems := [problem for use in study.sources() if (problem := _source_problem(use, sources))]:
        raise StudyRefusedError(*problems)
    inputs = [("study_file", file_name, file_sha256), ("model", study.kind, str(KINDS[study.kind].version))]
    linked = sorted({link.study for link in study.links().values()})
    if broken := [name for name in linked if done[name]["state"] != "current" and name not in waiting]:
        raise StudyRefusedError(f"it links to {', '.join(broken)}, which was refused. Mend that study.")
    if pending := [name for name in linked if name in waiting]:
        raise StudyWaitingError(f"waiting for {', '.join(pending)}.")
    inputs += [("linked_study", name, done[name]["inputs_sha256"]) for name in linked]
    missing = []
    for source in sorted({use.source for use in study.sources()}):
        files = _current_files(reader, source)
        for file in files:
            inputs += [
                ("data_file", file["file"], file["file_sha256"]),
                ("reader", source, sources[source]["version"]),
            ]
        if not files:
            missing.append(_awaited(source, sources))
    if missing:
        raise StudyWaitingError(f"waiting for {' and '.join(missing)}. Put the data into inbox/ and refresh.")
    return [dict(zip(("input_type", "name", "version"), row, strict=True)) for row in dict.fromkeys(inputs)]


def hash_of_inputs(inputs: list[dict[str, str]]) -> str:
    return sha256_of(json.dumps(inputs).encode())


def gather(reader: Reader, study: Study) -> Inputs:
    return Inputs(
        sources={use.source: _source(reader, use.source) for use in study.sources()},
        linked={
            name: {
                table.name: reader.frame(f"SELECT * FROM {table.name} WHERE study = ?", name)
                for table in (*KINDS[kind].tables, STUDY_WARNINGS)
            }
            for name, kind in sorted({(link.study, link.kind) for link in study.links().values()})
        },
    )


def _sources(reader: Reader) -> dict[str, dict[str, Any]]:
    return {row["source"]: row for row in reader.rows("SELECT * FROM sources")}


def _source_problem(use: SourceUse, sources: Mapping[str, dict[str, Any]]) -> str | None:
    tables: dict[str, str | None] = {name: known.table for name, known in FORMATS.items() if not known.synthetic}
    tables |= {name: row["table_name"] for name, row in sources.items()}
    known = built_in(use.source)
    if use.source not in sources and not known:
        fitting = [name for name, table in tables.items() if table in use.tables]
        return f"{use.key}: there is no source {quoted(use.source)}. {suggestion(use.source, fitting)}"
    if problem := sources.get(use.source, {}).get("problem"):
        return f"{use.key}: {use.source}: {problem}"
    if (table := tables.get(use.source) or (known and known.table)) and table not in use.tables:
        return f"{use.key}: {use.source} holds {table}, not {' or '.join(use.tables)}. Name another source."
    return None


def _awaited(source: str, sources: Mapping[str, dict[str, Any]]) -> str:
    if (known := built_in(source)) is None:
        return f"{source} ({sources[source]['title']})"
    # Any name may be one of Eurostat's tables, so a slip can only be hinted at.
    others = [name for name in sources if known.table is None and name.startswith(PREFIX)]
    return f"{source} ({known.title}{f'; loaded are {listing(others)}' if others else ''})"


def _current_files(reader: Reader, source: str) -> list[dict[str, Any]]:
    return reader.rows(
        "SELECT * FROM files WHERE source = ? AND state = 'current' ORDER BY list_name, arrived_at", source
    )


def _source(reader: Reader, name: str) -> Source:
    about, known, files = _sources(reader)[name], built_in(name), _current_files(reader, name)
    rows = reader.frame(f"SELECT * FROM {about['table_name']} WHERE source = ?", name)
    years = {file["file_sha256"]: range(file["first_year"], file["last_year"] + 1) for file in files}
    if about["full_years"] is not None:
        spans = rows.group_by("file_sha256").agg(first=pl.min("year"), last=pl.max("year"))
        years |= {sha256: range(first, last + 1) for sha256, first, last in spans.rows()}
    totals: dict[str, dict[str, list[str]]] = {}
    for file in files:
        for column, in_file in json.loads(file["totals"] or "{}").items():
            totals.setdefault(column, {})
            for total, parts in in_file.items():
                totals[column].setdefault(total, []).extend(parts)
    doubts = reader.frame(
        "SELECT finding FROM data_checks WHERE source = ? AND file IS NULL AND check_name = ?", name, CHECK_NAME
    )["finding"]
    return Source(
        name,
        rows,
        [
            SourceFile(
                name=file["file"],
                years=years[file["file_sha256"]],
                own_columns=frozenset(file["own_columns"]),
                exported_at=file["exported_at"],
                rows_rejected=file["rows_rejected"],
                caveat=" ".join(filter(None, [file["caveat"], *doubts])) or None,
            )
            for file in files
        ],
        asset_columns=known.asset_columns if known else frozenset(),
        synthetic=any(file["synthetic"] for file in files),
        table=about["table_name"],
        network=known.network if known else None,
        full_years=None if about["full_years"] is None else frozenset(about["full_years"]),
        guessed_ends=about["guessed_ends"],
        dimensions=list(dict.fromkeys(column for file in files for column in file["dimensions"] or ())),
        totals=totals,
        mapped_columns=json.loads(files[-1]["mapped_columns"] or "{}"),
    )
