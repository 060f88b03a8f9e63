"""An incident that another file repeats leaves no copy in history, only a span that says where its twin is kept."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import polars as pl

from riskhouse.warehouse.export_metadata import changed_stamps, restated_columns
from riskhouse.warehouse.publishing import Draft
from riskhouse.warehouse.tables import INCIDENTS
from riskhouse.warehouse.validity_ranges import IN_FULL, SPANS

_COMPARED = [
    name for name in INCIDENTS.columns if name not in ("attributes", "file_sha256", "row_number", "reading_id")
]
_WITH_SHARED_ROW_NUMBERS = f"""
    SELECT reading_id FROM (FROM main.incidents UNION ALL BY NAME FROM {IN_FULL})
    GROUP BY reading_id, run_id HAVING count(DISTINCT row_number) < count(*)
"""


class _Batch(NamedTuple):
    """The current rows of one reading that one run wrote."""

    reading_id: int
    run_id: int

    @property
    def condition(self) -> str:
        return f"reading_id = {self.reading_id} AND run_id = {self.run_id}"

    @property
    def rows(self) -> str:
        return f"(FROM main.incidents WHERE {self.condition})"


def retire_repeated(draft: Draft, files: Sequence[Mapping[str, Any]], leaving: pl.DataFrame) -> None:
    """Retire those of the rows that a row which stays repeats. `leaving` has their reading, as `id`, and `key`."""
    unfit = {None, *draft.frame(_WITH_SHARED_ROW_NUMBERS)["reading_id"]}  # their rows cannot be pointed at
    by_reading = {file["reading_id"]: file for file in files if file["reading_id"] not in unfit}
    # A row that takes another's place stays, and is the only one of its id to do so.
    draft.write(
        """
        CREATE TEMP TABLE successions AS
        WITH listed AS (
            SELECT incident_id, reading_id, run_id, row_number, key IS NULL AS stays
            FROM main.incidents LEFT JOIN incoming ON reading_id = id AND incident_id = key
            WHERE list_contains(?::INTEGER[], reading_id)
        )
        SELECT [old.reading_id, old.run_id, new.reading_id, new.run_id] AS batches,
            old.row_number AS old_row, new.row_number AS new_row
        FROM listed old JOIN listed new USING (incident_id) WHERE new.stays AND NOT old.stays
        """,
        list(by_reading),
        rows=leaving.select("id", "key"),
    )
    for row in draft.rows("SELECT DISTINCT batches FROM successions ORDER BY batches"):
        old, new = _Batch(*row["batches"][:2]), _Batch(*row["batches"][2:])
        file = by_reading[old.reading_id]
        restated = restated_columns([file]) | changed_stamps(draft, old.rows, new.rows, file["source"])
        _find_spans(draft, old, new, sorted(restated))
        if draft.rows("FROM spans LIMIT 1"):
            _redirect_spans(draft, old, new)
            _replace_by_spans(draft, file, old, new)
        draft.write("DROP TABLE spans")
    draft.write("DROP TABLE successions")


def _find_spans(draft: Draft, old: _Batch, new: _Batch, restated: list[str]) -> None:
    """Fill the table `spans` with the ranges of repeated rows. They are compared in full, not by a hash."""
    own, cells = "{0}.attributes", "NULL::MAP(VARCHAR, VARCHAR)"
    values: list[object] = [[*old, *new]]
    if restated:
        values.append(restated)
        own = """list_transform(map_entries({0}.attributes), lambda cell:
            [cell.key, if(list_contains($2, cell.key), NULL, cell.value)])"""
        cells = """nullif(map_from_entries(list_filter(map_entries(old.attributes), lambda cell:
            list_contains($2, cell.key) AND cell.value IS DISTINCT FROM new.attributes[cell.key])), MAP {})"""
    pairs = [(f"old.{name}", f"new.{name}") for name in _COMPARED] + [(own.format("old"), own.format("new"))]
    draft.write(
        f"""
        CREATE TEMP TABLE spans AS
        WITH compared AS MATERIALIZED (
            SELECT old_row, new_row - old_row AS shift, {cells} AS restated,
                {" AND ".join(f"{one} IS NOT DISTINCT FROM {other}" for one, other in pairs)} AS same
            FROM successions JOIN {old.rows} old ON old.row_number = old_row
            JOIN {new.rows} new ON new.row_number = new_row WHERE batches = $1
        ),
        numbered AS (
            SELECT *, old_row - row_number() OVER (PARTITION BY shift, restated ORDER BY old_row) AS span
            FROM compared WHERE same
        )
        SELECT min(old_row) AS first_row, max(old_row) AS last_row, shift, restated
        FROM numbered GROUP BY shift, restated, span
        """,
        *values,
    )


def _redirect_spans(draft: Draft, old: _Batch, new: _Batch) -> None:
    """Earlier spans that point at the old rows are cut where the new spans begin and end, and follow them."""
    pointing = f"kept_reading_id = {old.reading_id} AND kept_run_id = {old.run_id}"
    if not draft.rows(f"FROM {SPANS} WHERE {pointing} LIMIT 1"):
        return
    draft.write(
        f"""
        CREATE TEMP TABLE redirected AS
        WITH cuts AS (SELECT 0 AS cut UNION SELECT first_row FROM spans UNION SELECT last_row + 1 FROM spans),
        pieces AS MATERIALIZED (
            SELECT row_number() OVER onwards AS piece, cut, lead(cut) OVER onwards - 1 AS ends_at,
                shift AS moved_by, restated AS restated_since
            FROM cuts LEFT JOIN spans ON first_row = cut WINDOW onwards AS (ORDER BY cut)
        ),
        crossed AS (
            SELECT span.*, unnest(range(head.piece, tail.piece + 1)) AS piece
            FROM (FROM {SPANS} WHERE {pointing}) span
            ASOF JOIN pieces head ON span.first_row + span.shift >= head.cut
            ASOF JOIN pieces tail ON span.last_row + span.shift >= tail.cut
        )
        SELECT source, file_sha256, reading_id, run_id, retired_run_id,
            greatest(first_row, cut - shift) AS first_row, least(last_row, ends_at - shift) AS last_row,
            if(moved_by IS NULL, kept_reading_id, {new.reading_id}) AS kept_reading_id,
            if(moved_by IS NULL, kept_run_id, {new.run_id}) AS kept_run_id,
            shift + coalesce(moved_by, 0) AS shift,
            if(restated_since IS NULL, restated, map_concat(restated_since, restated)) AS restated
        FROM crossed JOIN pieces USING (piece);
        DELETE FROM {SPANS} WHERE {pointing};
        INSERT INTO {SPANS} BY NAME FROM redirected ORDER BY reading_id, run_id, first_row;
        DROP TABLE redirected
        """
    )


def _replace_by_spans(draft: Draft, file: Mapping[str, Any], old: _Batch, new: _Batch) -> None:
    draft.write(
        f"""
        INSERT INTO {SPANS} BY NAME
        SELECT *, ? AS source, ? AS file_sha256, ? AS reading_id, ? AS run_id, ? AS retired_run_id,
            ? AS kept_reading_id, ? AS kept_run_id
        FROM spans ORDER BY first_row
        """,
        file["source"],
        file["file_sha256"],
        *old,
        draft.run_id,
        *new,
    )
    draft.write(
        f"DELETE FROM main.incidents WHERE {old.condition} "
        "AND row_number IN (SELECT unnest(range(first_row, last_row + 1)) FROM spans)"
    )
    draft.may_shrink = True
