"""Why the published results may not be up to date, told without a refresh."""

from collections.abc import Iterator
from dataclasses import replace

from riskhouse.refresh.last_refresh import unseen_arrivals, was_by_this_code
from riskhouse.refresh.load.simulations.intake import simulation_concerns
from riskhouse.refresh.status.freshness import REFUSED, Freshness, overdue_warnings
from riskhouse.refresh.studies.named_files import changed_files, files_last_named
from riskhouse.results import Message
from riskhouse.text import printable
from riskhouse.warehouse.archive import Archive
from riskhouse.warehouse.reading import Reader
from riskhouse.workspace.fingerprints import known_hashes
from riskhouse.workspace.layout import Layout
from riskhouse.workspace.schedule_settings import ScheduleSettings


def concerns_of(
    layout: Layout, reader: Reader, plan: ScheduleSettings, freshness: list[Freshness]
) -> tuple[Message, ...]:
    archive, may_be_upgraded = Archive(layout.archive), not was_by_this_code(layout, reader)
    found = [
        *_of_studies(layout, reader, _of_other_models(reader) if may_be_upgraded else set()),
        *_of_settings(layout, reader, archive),
        *_of_data(layout, reader, archive, plan),
        *(_of_other_readers(layout, reader) if may_be_upgraded else ()),
        *overdue_warnings(freshness),
    ]
    for row in freshness:
        if row.fetch_problem and not row.fetch_problem.startswith(REFUSED):  # that is told of the file
            found.append(Message("error", row.source, row.fetch_problem))
    told = {concern.file for concern in found}
    unseen = (one for one in unseen_arrivals(layout, reader, archive) if one.role not in ("study", "simulation_file"))
    for path in dict.fromkeys(arrival.path for arrival in unseen if arrival.path not in told):
        found.append(_refresh_for(path, "it was archived, but is not in the results yet"))
    return tuple(found)


def _refresh_for(file: str, reason: str) -> Message:
    return Message("warning", file, f"{reason}. Run `riskhouse refresh`.")


def _of_studies(layout: Layout, reader: Reader, of_other_models: set[str]) -> Iterator[Message]:
    stored = {row["study"]: row for row in reader.rows("SELECT * FROM studies ORDER BY study")}
    changed = changed_files(layout, reader)
    for path in layout.study_files():
        row, shown = stored.pop(printable(path.stem), None), layout.shown(path)
        if row is None:
            yield _refresh_for(shown, "it is new since the last refresh")
        elif row["study_sha256"] != known_hashes(layout).if_readable(path):
            yield _refresh_for(shown, "it was edited, so its results are stale")
        elif row["state"] == "waiting":
            yield Message("waiting", shown, row["message"])
        elif row["state"] != "current":
            yield Message("error", shown, f"{row['state']}: {row['message']}")
        elif name := changed.get(row["study"]):
            yield _refresh_for(shown, f"{name} has changed, so its results are stale")
        elif row["study"] in of_other_models:
            reason = f"another version of the {row['kind']} model computed it"
            yield _refresh_for(shown, f"{reason}, so its results are stale")
    for name in stored:
        yield _refresh_for(f"studies/{name}.toml", "it was removed, so its results are stale")


def _of_other_models(reader: Reader) -> set[str]:
    from riskhouse.models.kinds import KINDS

    versions = {name: str(kind.version) for name, kind in KINDS.items()}
    used = reader.rows("FROM study_inputs WHERE input_type = 'model'")
    return {row["study"] for row in used if row["version"] != versions.get(row["name"])}


def _of_other_readers(layout: Layout, reader: Reader) -> Iterator[Message]:
    from riskhouse.ingest.fds.run import READER_VERSION
    from riskhouse.refresh.load.sources import traits_by_name
    from riskhouse.workspace.settings import read_settings

    settings, reason = read_settings(layout, None), "an earlier version of its reader loaded it"
    for row in reader.rows("SELECT source, min(reader_version) AS v FROM files WHERE state = 'current' GROUP BY ALL"):
        if (traits := traits_by_name(settings, row["source"])) and row["v"] < traits.version:
            yield _refresh_for(row["source"], reason)
    if reader.has_table("simulations"):
        for row in reader.rows("SELECT folder, simulation FROM simulations WHERE reader_version < ?", READER_VERSION):
            yield _refresh_for(f"{row['folder']}/{row['simulation']}", reason)


def _of_settings(layout: Layout, reader: Reader, archive: Archive) -> Iterator[Message]:
    sha256_if_readable, settings = known_hashes(layout).if_readable, layout.settings.name
    if layout.settings.exists():
        is_edited = archive.last_seen_at(settings) != sha256_if_readable(layout.settings)
        is_new_workspace = not (archive.last_seen_at(settings) or reader.rows("FROM files LIMIT 1"))
        is_news = is_edited and not is_new_workspace and not reader.rows("FROM refused_files WHERE file = ?", settings)
    else:
        is_news = any(file.get("mapping_sha256") for file in reader.rows("FROM files WHERE state != 'unmapped'"))
    if is_news:
        yield _refresh_for(settings, "it was edited, so the data may be stale")
    if sha256_if_readable(layout.criteria) not in (archive.last_seen_at(layout.criteria.name), None):
        yield _refresh_for(layout.criteria.name, "it is new, edited or refused")


def _of_data(layout: Layout, reader: Reader, archive: Archive, plan: ScheduleSettings) -> Iterator[Message]:
    refused = {row["file"]: row["reason"] for row in reader.rows("SELECT * FROM refused_files ORDER BY file")}
    yield from (Message("error", file, f"refused at the last refresh: {reason}") for file, reason in refused.items())
    files = reader.rows("SELECT * FROM files WHERE state != 'unmapped' ORDER BY arrived_at")
    yield from (Message("warning", file["file"], file["note"]) for file in files if file["state"] == "held")
    layout = replace(layout, named_by_studies=files_last_named(layout, reader))
    of_simulations, concerns = simulation_concerns(layout, reader)
    yield from concerns
    loaded = {file["file_sha256"] for file in files}
    last_seen = {arrival.path: arrival.sha256 for arrival in archive.arrivals}
    downloads = [path for source, feed in plan.feeds.items() if feed.url for path in layout.downloaded(source)]
    for path in (*layout.inbox_files(), *downloads):
        if (shown := layout.shown(path)) in refused or shown in of_simulations:
            continue
        sha256 = known_hashes(layout).if_readable(path)
        # Content that was loaded once is news all the same where it has been put back over other content.
        if sha256 not in loaded or last_seen.get(shown, sha256) != sha256:
            yield _refresh_for(shown, "it is not loaded yet")
