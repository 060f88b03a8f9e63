"""Write tables.md from the declarations that also give the warehouse its comments."""

from pathlib import Path

from riskhouse.refresh.tables import ALL_TABLES
from riskhouse.warehouse.declaration import RETIRED_RUN_ID, RUN_ID
from riskhouse.warehouse.tables import STALE, STUDY

PAGE = Path(__file__).with_name("tables.md")
_SHARED = {**STUDY, **STALE, **RUN_ID, **RETIRED_RUN_ID}
_INTRODUCTION = """# Tables

Written by `python docs/write_tables.py`. An unknown value is NULL, never 0. A table has `run_id`, and a twin in
the schema `history` that adds `retired_run_id` ([how history works](history.md#sql-as-of-a-run)), unless it is marked
as having no history. These columns mean the same everywhere:
"""


def page() -> str:
    head = ["| column | type | meaning |", "|---|---|---|"]
    lines = [_INTRODUCTION, *head, *(f"| `{name}` | {kind} | {text} |" for name, (kind, text) in _SHARED.items())]
    for table in ALL_TABLES:
        shared = " and ".join(f"`{name}`" for name in _SHARED if name in table.columns)
        remarks = (f" Also has {shared}." if shared else "") + ("" if table.has_history else " No history.")
        lines += ["", f"## {table.name}", "", table.grain + remarks, "", *head]
        lines += [
            f"| `{name}` | {kind} | {text} |" for name, (kind, text) in table.columns.items() if name not in _SHARED
        ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
