"""The history of incidents, which holds no copy of a row that another file repeats.

A stored row is known by its reading, the run that wrote it and its row number. A span stands for consecutive retired
rows. It always points at stored rows, never at another span, so the view `history.incidents` needs one join.
"""

from collections.abc import Collection

from riskhouse.warehouse.declaration import RETIRED_RUN_ID, Columns, Table, create_table, create_view

IN_FULL, SPANS = "history.incidents_in_full", "history.incident_spans"

_SPAN_COLUMNS: Columns = {
    "source": ("VARCHAR", "The source's name."),
    "file_sha256": ("VARCHAR", "SHA-256 of the file that the span's rows are of."),
    "reading_id": ("INTEGER", "The reading of that file."),
    "run_id": ("INTEGER", "The run that wrote the span's rows."),
    **RETIRED_RUN_ID,
    "first_row": ("INTEGER", "The row_number of the span's first row."),
    "last_row": ("INTEGER", "The row_number of its last row."),
    "kept_reading_id": ("INTEGER", "The reading whose rows, in incidents or incidents_in_full, say the same."),
    "kept_run_id": ("INTEGER", "The run that wrote those rows."),
    "shift": ("INTEGER", "Their row_number less that of the span's rows."),
    "restated": ("MAP(VARCHAR, VARCHAR)", "The span's own text in columns that each export writes anew."),
}
_OF_THE_SPAN = ("source", "file_sha256", "row_number", "reading_id", "run_id", "retired_run_id")
# Not map_concat, whose order of keys is not documented.
_ATTRIBUTES = """
    CASE WHEN span.restated IS NULL THEN kept.attributes ELSE map_from_entries(list_transform(
        map_entries(kept.attributes), lambda cell: CASE WHEN map_contains(span.restated, cell.key)
            THEN {'key': cell.key, 'value': span.restated[cell.key]} ELSE cell END
    )) END
"""


class TableWithSpans(Table):
    @property
    def retires_into(self) -> str:
        return IN_FULL

    def history_ddl(self, comment: str, columns: Columns, may_exist: bool) -> list[str]:
        return [
            *create_table(
                IN_FULL, "Part of history.incidents: the rows that no other file repeats.", columns, may_exist
            ),
            *create_table(
                SPANS,
                "Part of history.incidents: one row per span of a file's rows that another file repeats.",
                _SPAN_COLUMNS,
                may_exist,
            ),
            *create_view(f"history.{self.name}", comment, columns, _every_retired_row(columns)),
        ]


def _every_retired_row(columns: Collection[str]) -> str:
    def listed(names: Collection[str]) -> str:
        return ", ".join(f'"{name}"' for name in names)

    stored = listed([name for name in columns if name != "retired_run_id"])
    repeated = ", ".join(
        _ATTRIBUTES if name == "attributes" else f'{"span" if name in _OF_THE_SPAN else "kept"}."{name}"'
        for name in columns
    )
    return f"""
        SELECT {listed(columns)} FROM {IN_FULL}
        UNION ALL
        SELECT {repeated}
        FROM (SELECT {stored} FROM main.incidents UNION ALL SELECT {stored} FROM {IN_FULL}) kept
        JOIN (SELECT *, unnest(range(first_row, last_row + 1))::INTEGER AS row_number FROM {SPANS}) span
        ON kept.reading_id = span.kept_reading_id AND kept.run_id = span.kept_run_id
            AND kept.row_number = span.row_number + span.shift
    """
