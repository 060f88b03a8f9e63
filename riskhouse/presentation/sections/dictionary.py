"""The warehouse's tables and columns, from the comments that it carries."""

from riskhouse.exports.tables import as_csv
from riskhouse.presentation.cache import cached
from riskhouse.presentation.language import language, tr
from riskhouse.presentation.widgets import caption, choose, download, table
from riskhouse.warehouse.reading import Reader

_COLUMNS = """
    SELECT table_name, grain, column_name, data_type, comment AS meaning
    FROM duckdb_columns() JOIN (
        SELECT table_oid, comment AS grain FROM duckdb_tables() UNION ALL SELECT view_oid, comment FROM duckdb_views()
    ) USING (table_oid)
    WHERE database_name = current_database() AND schema_name = 'main' AND NOT internal
    ORDER BY table_name, column_index
"""


def show_dictionary(reader: Reader) -> None:
    dictionary = cached(Reader.frame, reader, _COLUMNS)
    name = choose(tr("Table"), dictionary["table_name"].unique(maintain_order=True), "table", "verdicts")
    columns = dictionary.filter(table_name=name)
    caption(columns["grain"][0] or "", tr("The descriptions are stored in English.") if language() != "en" else "")
    table(
        (
            {tr("Column"): row["column_name"], tr("Type"): row["data_type"], tr("Meaning"): row["meaning"]}
            for row in columns.iter_rows(named=True)
        ),
        (tr("Type"), tr("Meaning")),
        columns,
    )
    download(tr("Download the whole dictionary"), lambda: as_csv(dictionary).encode("utf-8-sig"), "dictionary.csv")
