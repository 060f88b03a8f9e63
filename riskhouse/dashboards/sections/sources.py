"""The sources of data, and how fresh each is."""

from riskhouse import Status
from riskhouse.dashboards.widgets import heading, table
from riskhouse.warehouse.reading import Reader


def show_sources(reader: Reader, status: Status) -> None:
    if status.sources.is_empty():
        return
    heading("Data")
    table(
        (
            {
                "Source": row["source"],
                "File": row["file"],
                "Exported": row["exported_on"],
                "Loaded": row["arrived_on"],
                "Full years": f"{row['first_year']}–{row['last_year']}"
                if row["last_year"] >= row["first_year"]
                else None,
                "Rows": f"{row['rows_loaded']:,}",
                "Rows left out": f"{row['rows_rejected']:,}",
            }
            for row in status.sources.iter_rows(named=True)
        ),
        text_columns=("File",),
    )
