# ruff: noqa: F811
import json
import socket
import subprocess
import sys
import zipfile

import polars as pl
import pytest

from riskhouse import RiskhouseError
from tests.samples import PIPELINE_STUDY, put
from tests.samples.command_line import run  # noqa: F401


def test_exit_codes(run, workspace, demo):
    assert run(workspace, "status", "--check")[0] == 0
    assert run(demo, "status")[0] == 0
    assert run(demo, "status", "--check")[0] == 3
    assert run(demo, "query", "DELETE FROM incidents")[0] == 1
    assert run(demo, "query", "SELECT 1", "--out", "result.doc")[0] == 2
    assert run(demo, "validate")[0] == 0


def test_problems_go_to_standard_error_as_plain_text(run, workspace):
    put(workspace, "studies/line.toml", '"[bold]\\u001b[2J" = 1\n' + PIPELINE_STUDY)
    for command in ("validate", "refresh"):
        code, out, err = run(workspace, command)
        assert code == 1
        assert "error: studies/line.toml: [bold]?[2J is not a known key" in err
        assert "error" not in out


def test_json_is_an_array_of_objects(run, demo):
    sql = "SELECT sum(1) AS n, 1.5 AS x, 'nan'::DOUBLE AS bad, DATE '2020-01-02' AS day, MAP {'a': '학'} AS own"
    assert json.loads(run(demo, "query", sql, "--format", "json")[1]) == [
        {"n": 1, "x": 1.5, "bad": None, "day": "2020-01-02", "own": {"a": "학"}}
    ]


def test_a_table_shows_small_numbers_and_nulls(run, demo):
    assert run(demo, "query", "SELECT 7.71917e-9 AS risk, NULL AS other")[1].split()[-2:] == ["7.71917e-09", "NULL"]


def test_text_stays_text_in_every_export(run, demo, tmp_path):
    sql = (
        "SELECT '=1+1' AS \"=x\", '{=1+1}' AS b, '-99.5' AS c, -3 AS d, attributes, occurred_on FROM incidents LIMIT 1"
    )
    for suffix in ("csv", "parquet", "xlsx"):
        assert run(demo, "query", sql, "--out", tmp_path / f"out.{suffix}")[0] == 0
    header, row = (tmp_path / "out.csv").read_text().splitlines()
    assert header.startswith("'=x,")
    assert row.startswith("'=1+1,{=1+1},-99.5,-3,")
    assert pl.read_parquet(tmp_path / "out.parquet")["=x"][0] == "=1+1"
    with zipfile.ZipFile(tmp_path / "out.xlsx") as book:
        assert b"<f" not in book.read("xl/worksheets/sheet1.xml")
        assert b">=1+1<" in book.read("xl/sharedStrings.xml")


def test_serve_needs_a_flag_to_leave_loopback(run, demo):
    code, _, err = run(demo, "serve", "--host", "0.0.0.0")
    assert code == 1
    assert "--open-to-network" in err


def test_a_port_in_use_is_named(demo):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(RiskhouseError, match="--port"):
        demo.serve(port=taken.getsockname()[1])


@pytest.mark.long
def test_the_demo_makes_its_own_folder_beside_a_users_files(tmp_path):
    (tmp_path / "models.py").write_text("raise SystemExit('the wrong models')")
    done = subprocess.run([sys.executable, "-m", "riskhouse", "demo", "--no-serve"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "riskhouse-demo" / "warehouse.duckdb").is_file()


def test_sql_may_begin_with_a_comment(run, demo):
    assert run(demo, "query", "-- saved\nSELECT '-' AS dash", "--format", "csv")[:2] == (0, "dash\n-\n")
