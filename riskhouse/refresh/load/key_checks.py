"""Where a team's files add up, their keys decide what counts. This finds keys that seem to decide wrongly."""

from collections.abc import Collection, Iterator, Sequence

import polars as pl

from riskhouse.ingest.export import Check
from riskhouse.ingest.mappings.mapping import Mapping
from riskhouse.ingest.mappings.reused_ids import ADVICE, reused_ids
from riskhouse.messages import joined, msg
from riskhouse.refresh.load.export_order import FileRow
from riskhouse.text import all_of, listing
from riskhouse.warehouse.as_of import versions_of
from riskhouse.warehouse.publishing import Draft
from riskhouse.warehouse.tables import DATA_TABLE_KEYS

CHECK_NAME = "duplicate_keys"
_KEYS_SHOWN = 5
_COMPARED = {"incidents": "occurred_on", "exposure": "amount", "accident_statistics": "value"}


def check_keys(draft: Draft, mapping: Mapping, files: Sequence[FileRow]) -> Check:
    """The check `duplicate_keys` of a mapped source. `files` are all that the mapping has read."""
    found: list[Check] = []
    if len(files) > 1 and not mapping.replaces:
        files = sorted(files, key=lambda file: file["arrived_at"])
        found += _overwritten(draft, mapping.table, files)
        found += [_counted_twice(draft, mapping)] if mapping.table == "incidents" else []
    findings = [one.finding for one in found if one.finding]
    return Check(CHECK_NAME, sum(one.rows for one in found), joined(findings[-3:]) or None)


def _overwritten(draft: Draft, table: str, files: Sequence[FileRow]) -> Iterator[Check]:
    """A check for each pair of files of which the later seems to overwrite rows that it should add to."""
    revisions = draft.frame(
        f"""
        WITH wanted AS (SELECT unnest($1::INTEGER[]) AS reading_id, unnest(range($2)) AS file),
        stated AS (
            SELECT DISTINCT file, concat_ws(' ', {", ".join(DATA_TABLE_KEYS[table])}) AS key,
                {_COMPARED[table]} AS after
            FROM {versions_of(table)} JOIN wanted USING (reading_id)
        )
        SELECT *, lag(file) OVER by_key AS earlier, lag(after) OVER by_key AS before FROM stated
        WINDOW by_key AS (PARTITION BY key ORDER BY file) QUALIFY before IS NOT NULL ORDER BY file, earlier, key
        """,
        [file["reading_id"] for file in files],
        len(files),
    )
    for (later, earlier), rows in revisions.group_by("file", "earlier", maintain_order=True):
        name, older = files[later]["file"], files[earlier]["file"]
        if table == "incidents":
            ids = reused_ids(rows)
            finding = msg(
                "keys.reused_ids",
                "{file} replaces incidents of {older} that have other dates: {ids}.",
                file=name,
                older=older,
                ids=listing(ids, _KEYS_SHOWN),
            )
            yield _check_of(ids, joined([finding, ADVICE]))
        elif name != older and rows.height > 1 and (rows["before"] != rows["after"]).all():
            finding = msg(
                "keys.figures_overwritten",
                "{file} replaces each figure that it shares with {older}: {keys}. "
                "If the two should add up, give them a column that tells them apart, under columns.series.",
                file=name,
                older=older,
                keys=listing(rows["key"], _KEYS_SHOWN),
            )
            yield _check_of(rows["key"], finding)


def _counted_twice(draft: Draft, mapping: Mapping) -> Check:
    """The check for incidents that two files hold under different keys.

    A spreadsheet makes 7 of 007. Without ids, an edit or a new column makes a new row.
    """
    has_ids = "incident_id" in mapping.columns
    likeness = "upper(regexp_replace(incident_id, '^0+|\\s', '', 'g'))" if has_ids else "cause"
    duplicates = draft.frame(
        f"""
        SELECT min(incident_id) AS id, max(incident_id) AS other_id, occurred_on, min(file_rows) AS file_rows
        FROM (
            SELECT incident_id, occurred_on, cause, reading_id, count(*) OVER (PARTITION BY reading_id) AS file_rows
            FROM incidents WHERE source = ?
        )
        GROUP BY occurred_on, {likeness} HAVING min(reading_id) < max(reading_id)
        ORDER BY id || ' and ' || other_id, occurred_on
        """,
        mapping.name,
    )
    if has_ids:
        pairs = [all_of(pair) for pair in duplicates.select("id", "other_id").rows()]
        finding = msg(
            "keys.ids_almost_alike",
            "Ids of one day that are spelt almost alike count as two incidents: {ids}. "
            "If they are one, spell them alike, or map one to the other in values.",
            ids=listing(pairs, _KEYS_SHOWN),
        )
        return _check_of(pairs, finding)
    # The logs of two sites share a few days by chance.
    days = duplicates.filter(pl.len() > pl.col("file_rows") / 2)["occurred_on"]
    finding = msg(
        "keys.same_day_and_cause",
        "Two files each count an incident of the same day and cause: {days}. "
        "If those are the same, map incident_id, or add replaces = true to the mapping.",
        days=listing(days, _KEYS_SHOWN),
    )
    return _check_of(days, finding)


def _check_of(keys: Collection[object], finding: str) -> Check:
    return Check(CHECK_NAME, len(keys), finding if len(keys) else None)
