"""The state of a workspace: its sources, studies and verdicts, and whether they are up to date."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import polars as pl

from riskhouse._layout import Layout, printable
from riskhouse._loading.stamps import known_hashes
from riskhouse._outcomes import Message, Status
from riskhouse._schedule.freshness import REFUSED, Freshness, as_frame, freshness_of, overdue_warnings
from riskhouse._schedule.own_code import model_versions
from riskhouse._schedule.plan import read_plan
from riskhouse._simulations.intake import simulation_concerns
from riskhouse.warehouse.archive import Archive
from riskhouse.warehouse.reading import Reader

_SOURCES = """
    SELECT source, file, exported_at::DATE AS exported_on, arrived_at::DATE AS arrived_on, first_year, last_year,
        rows_loaded, rows_rejected, synthetic, caveat
    FROM (FROM files UNION ALL BY NAME SELECT NULL::VARCHAR AS caveat) -- an older warehouse lacks that column
    WHERE state = 'current' ORDER BY source, list_name, arrived_at
"""
_STUDIES = """
    SELECT study, kind, state, (SELECT count(*) FROM study_warnings w WHERE w.study = s.study) AS warnings, message
    FROM studies s ORDER BY study
"""
_VERDICTS = """
    SELECT study, subject, criterion, ratio, verdict, expected_fatalities_per_year, note, stale
    FROM verdicts WHERE governing
    ORDER BY verdict = 'intolerable' DESC, verdict = 'tolerable' DESC, ratio DESC, study, criterion
"""
_SIL_LEVELS = """
    SELECT study, safety_function, level.thr_per_hour, sil, beyond_sil4, finding AS field_record, level.stale
    FROM sil_allocations level LEFT JOIN sil_field_records USING (study, safety_function, basis)
    WHERE level.governing ORDER BY level.thr_per_hour, study, safety_function
"""
_POOL_LIMITS = "SELECT study, target, max_pool_area_m2, provisional, reason, stale FROM pool_limits ORDER BY ALL"
_SIMULATIONS = "SELECT simulation, folder, end_s, planned_end_s, synthetic FROM simulations ORDER BY simulation"


def status(layout: Layout, reader: Reader) -> Status:
    def if_present(table: str, sql: str) -> pl.DataFrame:
        return reader.frame(sql) if reader.has_table(table) else pl.DataFrame()

    plan = read_plan(layout)
    freshness = freshness_of(layout, reader, plan)
    downloads = [path for source, feed in plan.feeds.items() if feed.url for path in layout.downloaded(source)]
    return Status(
        published_at=reader.rows("SELECT max(published_at) AS latest FROM runs")[0]["latest"],
        sources=reader.frame(_SOURCES),
        studies=reader.frame(_STUDIES),
        verdicts=reader.frame(_VERDICTS),
        warnings=reader.frame("SELECT study, warning FROM study_warnings ORDER BY study, rowid"),
        concerns=(
            *_study_concerns(layout, reader),
            *_file_concerns(layout, reader, downloads),
            *_source_concerns(freshness),
        ),
        sil_levels=if_present("sil_allocations", _SIL_LEVELS),
        pool_limits=if_present("pool_limits", _POOL_LIMITS),
        simulations=if_present("simulations", _SIMULATIONS),
        freshness=as_frame(freshness),
    )


def _source_concerns(freshness: list[Freshness]) -> Iterator[Message]:
    yield from overdue_warnings(freshness)
    for row in freshness:
        if row.fetch_problem and not row.fetch_problem.startswith(REFUSED):  # that is told of the file
            yield Message("error", row.source, row.fetch_problem)


def _study_concerns(layout: Layout, reader: Reader) -> Iterator[Message]:
    stored = {row["study"]: row for row in reader.rows("SELECT * FROM studies ORDER BY study")}
    sha256_if_readable, outdated = known_hashes(layout).if_readable, _of_other_models(layout, reader)
    changed = {
        row["study"]: row["name"]
        for row in reader.rows("FROM study_inputs WHERE input_type = 'input_file' ORDER BY rowid DESC")
        if sha256_if_readable(layout.root / row["name"]) != row["version"]
    }
    for path in layout.study_files():
        row, shown = stored.pop(printable(path.stem), None), layout.shown(path)
        if row is None:
            yield Message("warning", shown, "it is new since the last refresh. Run `riskhouse refresh`.")
        elif row["study_sha256"] != sha256_if_readable(path):
            yield Message("warning", shown, "it was edited, so its results are stale. Run `riskhouse refresh`.")
        elif row["state"] == "current" and (name := changed.get(row["study"])):
            yield Message("warning", shown, f"{name} has changed, so its results are stale. Run `riskhouse refresh`.")
        elif row["state"] == "current" and row["study"] in outdated:
            reason = f"another version of the {row['kind']} model computed it"
            yield Message("warning", shown, f"{reason}, so its results are stale. Run `riskhouse refresh`.")
        elif row["state"] == "waiting":
            yield Message("waiting", shown, row["message"])
        elif row["state"] != "current":
            yield Message("error", shown, f"{row['state']}: {row['message']}")
    for name in stored:
        yield Message(
            "warning", f"studies/{name}.toml", "it was removed, so its results are stale. Run `riskhouse refresh`."
        )


def _of_other_models(layout: Layout, reader: Reader) -> set[str]:
    used = reader.rows("FROM study_inputs WHERE input_type = 'model'")
    versions = model_versions(layout) if used else {}
    return {row["study"] for row in used if row["version"] != versions.get(row["name"])}


def _file_concerns(layout: Layout, reader: Reader, downloads: list[Path]) -> Iterator[Message]:
    sha256_if_readable = known_hashes(layout).if_readable
    refused = {row["file"]: row["reason"] for row in reader.rows("SELECT * FROM refused_files ORDER BY file")}
    yield from (Message("error", file, f"refused at the last refresh: {reason}") for file, reason in refused.items())
    files = reader.rows("SELECT * FROM files WHERE state != 'unmapped' ORDER BY arrived_at")
    yield from (Message("warning", file["file"], file["note"]) for file in files if file["state"] == "held")
    loaded = {file["file_sha256"] for file in files}
    archive = Archive(layout.archive)
    settings = layout.settings.name
    is_edited = archive.last_seen_at(settings) not in (sha256_if_readable(layout.settings), None)
    if (
        is_edited
        and settings not in refused
        and (layout.settings.exists() or any(file.get("mapping_sha256") for file in files))
    ):
        yield Message("warning", settings, "it was edited, so the data may be stale. Run `riskhouse refresh`.")
    if sha256_if_readable(layout.criteria) not in (archive.last_seen_at(layout.criteria.name), None):
        yield Message("warning", layout.criteria.name, "it is new, edited or refused. Run `riskhouse refresh`.")
    named = reader.rows("SELECT name FROM study_inputs WHERE input_type = 'input_file'")
    layout = replace(layout, named_by_studies=frozenset(layout.root / row["name"] for row in named))
    of_simulations, concerns = simulation_concerns(layout, reader)
    yield from concerns
    for path in (*layout.inbox_files(), *downloads):
        if (shown := layout.shown(path)) in refused or shown in of_simulations:
            continue
        # Content that was loaded once is news all the same where it has been put back over other content.
        if (sha256 := sha256_if_readable(path)) not in loaded or archive.last_seen_at(shown) not in (sha256, None):
            yield Message("warning", shown, "it is not loaded yet. Run `riskhouse refresh`.")
