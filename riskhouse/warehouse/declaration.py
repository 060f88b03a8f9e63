"""One declaration of a table gives its DDL, its comments and its twin in the `history` schema."""

from collections.abc import Mapping
from dataclasses import dataclass

Columns = Mapping[str, tuple[str, str]]
"""Column name -> (SQL type, comment)."""

RUN_ID: Columns = {"run_id": ("INTEGER", "The run that wrote this row.")}
RETIRED_RUN_ID: Columns = {"retired_run_id": ("INTEGER", "The run in which this row stopped being current.")}


@dataclass(frozen=True)
class Table:
    name: str
    grain: str
    columns: Columns
    has_history: bool = True

    def ddl(self) -> list[str]:
        """Statements that create the table, its twin and their columns, where they are missing."""
        if not self.has_history:
            return _create(f"main.{self.name}", self.grain, self.columns)
        past = f"Rows of {self.name} that are no longer current. {self.grain}"
        return [
            *_create(f"main.{self.name}", self.grain, {**self.columns, **RUN_ID}),
            *_create(f"history.{self.name}", past, {**self.columns, **RUN_ID, **RETIRED_RUN_ID}),
        ]


def quote_text(text: str) -> str:
    """A string literal, for the statements that take no bound values (COMMENT, ATTACH)."""
    return "'" + text.replace("'", "''") + "'"


def _create(name: str, comment: str, columns: Columns) -> list[str]:
    definitions = ", ".join(f'"{column}" {sql_type}' for column, (sql_type, _) in columns.items())
    return [
        f"CREATE TABLE IF NOT EXISTS {name} ({definitions})",
        *(f'ALTER TABLE {name} ADD COLUMN IF NOT EXISTS "{column}" {kind}' for column, (kind, _) in columns.items()),
        f"COMMENT ON TABLE {name} IS {quote_text(comment)}",
        *(f'COMMENT ON COLUMN {name}."{column}" IS {quote_text(text)}' for column, (_, text) in columns.items()),
    ]
