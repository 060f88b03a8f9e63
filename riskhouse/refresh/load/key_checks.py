"""Where a team's files add up, their keys decide what counts. This finds keys that seem to decide wrongly."""

from collections.abc import Iterator, Sequence

import polars as pl

from riskhouse.ingest.export import Check, check
from riskhouse.ingest.mappings.mapping import Mapping
from riskhouse.ingest.mappings.reused_ids import ADVICE, reused_ids
from riskhouse.refresh.load.export_order import FileRow
from riskhouse.warehouse.as_of import versions_of
from riskhouse.warehouse.publishing import Draft
from riskhouse.warehouse.tables import DATA_TABLE_KEYS

CHECK_NAME = "duplicate_keys"
_STATED = {"incidents": "occurred_on", "exposure": "amount", "accident_statistics": "value"}


def check_keys(draft: Draft, mapping: Mapping, files: Sequence[FileRow]) -> Check:
    """`files` are all that the mapping has read."""
    found: list[Check] = []
    if len(files) > 1 and not mapping.replaces:
        files = sorted(files, key=lambda file: file["arrived_at"])
        found += _overwritten(draft, mapping.table, files)
        found += [_counted_twice(draft, mapping)] if mapping.table == "incidents" else []
    findings = [one.finding for one in found if one.finding]
    return Check(CHECK_NAME, sum(one.rows for one in found), " ".join(findings[-3:]) or None)


def _overwritten(draft: Draft, table: str, files: Sequence[FileRow]) -> Iterator[Check]:
    revisions = draft.frame(
        f"""
        WITH wanted AS (SELECT unnest($1::INTEGER[]) AS reading_id, unnest(range($2)) AS file),
        stated AS (
            SELECT DISTINCT file, concat_ws(' ', {", ".join(DATA_TABLE_KEYS[table])}) AS key, {_STATED[table]} AS after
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
            yield _advised(reused_ids(rows), f"{name} replaces incidents of {older} that have other dates", ADVICE)
        elif name != older and rows.height > 1 and (rows["before"] != rows["after"]).all():
            advice = "If the two should add up, give them a column that tells them apart, under columns.series."
            yield _advised(rows["key"], f"{name} replaces each figure that it shares with {older}", advice)


def _counted_twice(draft: Draft, mapping: Mapping) -> Check:
    """A spreadsheet makes 7 of 007. Without ids, an edit or a new column makes a new row."""
    has_ids = "incident_id" in mapping.columns
    likeness = "upper(regexp_replace(incident_id, '^0+|\\s', '', 'g'))" if has_ids else "cause"
    twins = draft.frame(
        f"""
        SELECT min(incident_id) || ' and ' || max(incident_id) AS ids, occurred_on, min(file_rows) AS file_rows
        FROM (
            SELECT incident_id, occurred_on, cause, reading_id, count(*) OVER (PARTITION BY reading_id) AS file_rows
            FROM incidents WHERE source = ?
        )
        GROUP BY occurred_on, {likeness} HAVING min(reading_id) < max(reading_id) ORDER BY ALL
        """,
        mapping.name,
    )
    if has_ids:
        finding = "Ids of one day that are spelt almost alike count as two incidents"
        return _advised(twins["ids"], finding, "If they are one, spell them alike, or map one to the other in values.")
    # The logs of two sites share a few days by chance.
    return _advised(
        twins.filter(pl.len() > pl.col("file_rows") / 2)["occurred_on"],
        "Two files each count an incident of the same day and cause",
        "If those are the same, map incident_id, or add replaces = true to the mapping.",
    )


def _advised(keys: pl.Series, finding: str, advice: str) -> Check:
    found = check(CHECK_NAME, keys, finding)
    return found._replace(finding=found.finding and f"{found.finding} {advice}")
