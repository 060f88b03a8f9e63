"""Workspaces in each released format, made without riskhouse, so that they stay as they were when the code moves on.

`python -m tests.release.frozen` freezes the present format. A released format's file is never written again.
"""

import json
import tempfile
from pathlib import Path

import duckdb

HERE = Path(__file__).parent
_DDL = """
    SELECT sql FROM (
        SELECT sql, 1 AS turn, table_oid AS at FROM duckdb_tables() WHERE NOT internal
        UNION ALL SELECT sql, 2, view_oid FROM duckdb_views() WHERE NOT internal
    ) ORDER BY turn, "at"
"""


def generate(format_version, folder):
    """Write the workspace. Returns its rows as text, by table."""
    frozen = json.loads((HERE / f"format_{format_version}.json").read_text("utf-8"))
    for name, text in frozen["files"].items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode())
    with duckdb.connect(folder / "warehouse.duckdb", config={"storage_compatibility_version": "v1.4.0"}) as connection:
        connection.execute(";".join(["BEGIN", "CREATE SCHEMA history", *frozen["ddl"], "COMMIT"])).fetchall()
        for table, content in frozen["tables"].items():
            marks = ", ".join("?" * len(content["columns"]))
            connection.executemany(f"INSERT INTO {table} VALUES ({marks})", content["rows"])
    return frozen["tables"]


def freeze():
    from riskhouse import Workspace
    from riskhouse.warehouse.tables import FORMAT_VERSION
    from tests.samples import put
    from tests.samples.depot import DEPOT, FIRST, SECOND, STUDY, TRAFFIC
    from tests.samples.trees import GATE_STUDY, LEAK_TREE

    with tempfile.TemporaryDirectory() as scratch:
        workspace = Workspace.init(scratch)
        put(workspace, "riskhouse.toml", f"{DEPOT}synthetic = true\n{TRAFFIC}synthetic = true\n")
        put(workspace, "inbox/depot-km.csv", "Year,Site,Km\n2021,North,2\n2022,North,3\n")
        put(workspace, "inbox/depot-1.csv", FIRST)
        for name, text in {"own": STUDY, "tree": LEAK_TREE, "gate": GATE_STUDY}.items():
            put(workspace, f"studies/{name}.toml", text)
        workspace.refresh()
        put(workspace, "inbox/depot-2.csv", SECOND)
        workspace.refresh()
        put(workspace, "inbox/depot-3.csv", SECOND + "\n")  # it repeats every row
        workspace.refresh()
        kept = [
            path for pattern in ("archive/**/*", "studies/*.toml", "*.toml") for path in workspace.path.glob(pattern)
        ]
        files = {
            path.relative_to(workspace.path).as_posix(): path.read_bytes().decode() for path in kept if path.is_file()
        }
        with duckdb.connect(workspace.path / "warehouse.duckdb", read_only=True) as connection:
            ddl = [sql.rstrip(";\n") for (sql,) in connection.sql(_DDL).fetchall()]
            names = "SELECT schema_name || '.' || table_name FROM duckdb_tables() WHERE estimated_size ORDER BY ALL"
            tables = {name: _content(connection, name) for (name,) in connection.sql(names).fetchall()}
    text = json.dumps({"files": files, "ddl": ddl, "tables": tables}, ensure_ascii=False)
    (HERE / f"format_{FORMAT_VERSION}.json").write_text(text.replace(', "CREATE', ',\n"CREATE') + "\n", "utf-8")


def _content(connection, table):
    rows = connection.sql(f"SELECT COLUMNS(*)::VARCHAR FROM {table}")
    return {"columns": rows.columns, "rows": rows.fetchall()}


if __name__ == "__main__":
    freeze()
