"""The incidents that were added, revised and withdrawn. Rows that stayed in place are never read."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from riskhouse.warehouse.as_of import rows_at, rows_come, rows_gone
from riskhouse.warehouse.export_metadata import changed_stamps, restated_columns
from riskhouse.warehouse.reading import Reader

CHANGES = ("added", "revised", "withdrawn")

_CANONICAL = ("occurred_on", "cause", "fatalities", "injuries", "latitude", "longitude")

_COUNTS = pl.Schema(
    {"source": pl.String(), **dict.fromkeys(CHANGES, pl.Int64()), "ignored_columns": pl.List(pl.String)}
)
_INCIDENTS = pl.Schema(
    {
        "source": pl.String(),
        "incident_id": pl.String(),
        "occurred_on": pl.Date(),
        "change": pl.String(),
        "cause": pl.String(),
        "fatalities": pl.Int64(),
        "injuries": pl.Int64(),
        "columns": pl.List(pl.Struct(dict.fromkeys(("column", "before", "after"), pl.String))),
    }
)

Row = Mapping[str, Any]


def changed_incidents(reader: Reader, before: int, after: int, most: int | None) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The counts of changed incidents by source, and the gravest `most` of each source and change."""
    gone, come = rows_gone("incidents", before, after), rows_come("incidents", before, after)
    files = f"FROM {rows_gone('files', before, after)} UNION ALL BY NAME FROM {rows_come('files', before, after)}"
    counts, listed = [], []
    for row in reader.rows(f"SELECT DISTINCT source FROM ({files}) WHERE table_name = 'incidents' ORDER BY source"):
        source = row["source"]
        in_use = [
            reader.rows(f"FROM {rows_at('files', run)} WHERE source = ? AND state = 'current'", source)
            for run in (before, after)
        ]
        ignored = _ignored_columns(in_use[0], in_use[1], changed_stamps(reader, gone, come, source))
        one_layout = len({tuple(file["own_columns"]) for side in in_use for file in side}) == 1
        differing = _differing(reader, gone, come, source, None if one_layout and not ignored else ignored)
        count = dict.fromkeys(CHANGES, 0) | dict(differing["change"].value_counts().rows())
        gravest = [
            part.top_k(most or part.height, by=["severity", "incident_id"]) for part in differing.partition_by("change")
        ]
        chosen = pl.concat([differing.clear(), *gravest]).sort("change", "severity", "incident_id", descending=True)
        old = _rows(reader, gone, source, chosen.filter(pl.col("change") != "added"))
        new = _rows(reader, come, source, chosen.filter(pl.col("change") != "withdrawn"))
        for incident_id, change in chosen.select("incident_id", "change").rows():
            columns = _revisions(old[incident_id], new[incident_id], ignored) if change == "revised" else []
            if change == "revised" and not columns:  # the same numbers, written otherwise
                count[change] -= 1
            else:
                listed.append({**(new.get(incident_id) or old[incident_id]), "change": change, "columns": columns})
        if any(count.values()):
            counts.append({"source": source, **count, "ignored_columns": ignored})
    return pl.DataFrame(counts, _COUNTS), pl.DataFrame(listed, _INCIDENTS)


def counted_anew(reader: Reader, before: int, after: int, studies: Sequence[str], most: int | None) -> pl.DataFrame:
    """The incidents that entered or left the count of these rate studies."""
    wanted = "SELECT study, source, incident_id FROM {} WHERE study IN (SELECT unnest($1::VARCHAR[]))"
    old, new = (
        reader.frame(wanted.format(rows("rate_incidents", before, after)), list(studies)).with_columns(
            key=pl.struct(pl.all()).hash()
        )
        for rows in (rows_gone, rows_come)
    )
    moved = pl.concat(
        rows.join(others, on="key", how="anti").drop("key").with_columns(change=pl.lit(change))
        for change, rows, others in (("entered", new, old), ("left", old, new))
    )
    moved = moved.with_columns(of=pl.len().over("study", "change"))
    parts = [part.top_k(most or part.height, by="incident_id") for part in moved.partition_by("study", "change")]
    return pl.concat([moved.clear(), *parts]).sort("study", "change", "incident_id")


def _ignored_columns(old: Sequence[Row], new: Sequence[Row], stamps: set[str]) -> list[str]:
    """The source's own columns that only its old or its new files have, or that each export writes anew."""
    if not old or not new:
        return []
    had, has = ({column for file in files for column in file["own_columns"]} for files in (old, new))
    return sorted(had ^ has | restated_columns(new) | stamps)


def _differing(reader: Reader, gone: str, come: str, source: str, ignored: list[str] | None) -> pl.DataFrame:
    """incident_id, change and severity, from the rows' hashes. None hashes the own columns whole, which is faster."""
    in_any_order = """list_aggregate(list_transform(map_entries(attributes), lambda cell: CASE
        WHEN cell.value IS NULL OR list_contains($2::VARCHAR[], cell.key) THEN 0
        ELSE hash(hash(cell.key, cell.value)) END), 'bit_xor')"""
    hashed = f"""
        SELECT incident_id, coalesce(fatalities, 0) * 1000.0::DOUBLE + coalesce(injuries, 0) AS harm,
            hash(occurred_on, cause, fatalities, injuries) AS facts, hash(latitude, longitude) AS place,
            {"hash(attributes)" if ignored is None else in_any_order} AS own
        FROM {{}} WHERE source = $1
    """
    return reader.frame(
        f"""
        SELECT incident_id,
            CASE WHEN old.facts IS NULL THEN 'added' WHEN new.facts IS NULL THEN 'withdrawn' ELSE 'revised' END
                AS change,
            greatest(old.harm, new.harm) + if(old.facts != new.facts, 1e9, 0) AS severity
        FROM ({hashed.format(gone)}) old FULL JOIN ({hashed.format(come)}) new USING (incident_id)
        WHERE old.facts IS DISTINCT FROM new.facts OR old.place != new.place
            OR coalesce(old.own, 0) != coalesce(new.own, 0)
        """,
        source,
        *([] if ignored is None else [ignored]),
    )


def _rows(reader: Reader, rows: str, source: str, chosen: pl.DataFrame) -> dict[str, Row]:
    of_ids = f"FROM {rows} WHERE source = ? AND incident_id IN (SELECT unnest(?))"
    found: dict[str, Row] = {}
    for (is_revised,), part in chosen.group_by(pl.col("change") == "revised"):
        columns = ", ".join(["source", "incident_id", *_CANONICAL, *["attributes"] * is_revised])
        ids = part["incident_id"].to_list()
        found |= {row["incident_id"]: row for row in reader.rows(f"SELECT {columns} {of_ids}", source, ids)}
    return found


def _revisions(old: Row, new: Row, ignored: Sequence[str]) -> list[dict[str, str | None]]:
    canonical = [(name, _text(old[name]), _text(new[name])) for name in _CANONICAL]
    had, has = old["attributes"] or {}, new["attributes"] or {}
    own = [(name, had.get(name), has.get(name)) for name in had | has if had.get(name) != has.get(name)]
    told = {texts[1:] for texts in canonical if texts[0] == "cause"}  # a source's own column for it would repeat it
    return [
        {"column": name, "before": was, "after": now}
        for name, was, now in (*canonical, *(cell for cell in own if cell[0] not in ignored and cell[1:] not in told))
        if not _same(was, now)
    ]


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def _same(before: str | None, after: str | None) -> bool:
    if before is None or after is None or "." not in before + after:
        return before == after
    try:
        return math.isclose(float(before), float(after), rel_tol=1e-12)
    except ValueError:
        return before == after
