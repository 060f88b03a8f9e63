import sys
from dataclasses import replace

import pytest

from riskhouse.warehouse import WarehouseError, console
from riskhouse.warehouse.console import LIMITS, OverLimit, ask


@pytest.fixture
def warehouse(demo):
    return demo.path / "warehouse.duckdb"


def test_rows_and_cells_are_cut_and_the_answer_says_so(warehouse):
    small = replace(LIMITS, rows=3, cell_characters=4)
    endless = ask(
        warehouse, "SELECT range AS n, '가나다라마' AS long, [1, 2, 3] AS list FROM range(10000000000000)", small
    )
    assert endless.rows.rows() == [(n, "가나다라…", "[1, …") for n in range(3)]
    assert (endless.more_rows, endless.cells_cut) == (True, True)
    fitting = ask(
        warehouse, "SELECT range AS n, '가나다라' AS n, NULL AS n FROM range(3) ORDER BY 1 DESC -- last;", small
    )
    assert fitting.rows.rows() == [(n, "가나다라", None) for n in (2, 1, 0)]
    assert (fitting.more_rows, fitting.cells_cut) == (False, False)


@pytest.mark.long
@pytest.mark.parametrize(
    "sql", ["DESCRIBE verdicts", "PIVOT verdicts ON verdict USING count(*) GROUP BY study", "EXPLAIN FROM incidents"]
)
def test_other_reading_statements_work(warehouse, sql):
    assert ask(warehouse, sql).rows.height


@pytest.mark.parametrize(
    ("sql", "words"),
    [
        ("FROM read_csv('{file}')", "not other files"),
        ("FROM glob('{folder}/*')", "not other files"),
        ("COPY (SELECT 1) TO '{file}'", "read-only"),
        ("SET max_execution_time = 0; SELECT 1", "one SELECT"),
        ("SELECT nothing FROM verdicts", "nothing"),
    ],
)
def test_files_and_settings_are_out_of_reach(warehouse, tmp_path, sql, words):
    file = tmp_path / "mine.csv"
    file.write_text("kept")
    with pytest.raises(WarehouseError, match=words):
        ask(warehouse, sql.format(file=file, folder=tmp_path))
    assert file.read_text() == "kept"


@pytest.mark.long
@pytest.mark.parametrize(
    ("sql", "limits", "limit"),
    [
        ("SELECT sum(hash(range)) FROM range(10000000000000)", {"seconds": 0.3}, "seconds"),
        ("SELECT list(range) FROM range(100000000)", {"memory_mb": 64}, "memory_mb"),
        ("SELECT 1, 2, 3", {"columns": 2}, "columns"),
        ("SELECT repeat('x', 999) FROM range(2000)", {"result_mb": 1}, "result_mb"),
        ("SELECT 12345", {"sql_characters": 10}, "sql_characters"),
    ],
)
def test_each_limit_is_named(warehouse, sql, limits, limit):
    with pytest.raises(OverLimit) as refusal:
        ask(warehouse, sql, replace(LIMITS, **limits))
    assert refusal.value.limit == limit


@pytest.mark.long
def test_a_function_that_never_looks_at_the_clock_is_killed(warehouse):
    with pytest.raises(OverLimit, match="seconds"):
        ask(warehouse, "SELECT levenshtein(repeat('a', 900000), repeat('b', 900000))", replace(LIMITS, seconds=0.1))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on a process's memory")
def test_one_huge_value_meets_the_limit_on_memory(warehouse):
    with pytest.raises(WarehouseError, match="memory"):
        ask(warehouse, "SELECT length(repeat('x', 1500000000))", replace(LIMITS, memory_mb=64))


def test_a_third_query_at_once_is_turned_away(warehouse):
    with console._AT_ONCE, console._AT_ONCE, pytest.raises(OverLimit, match="at_once"):
        ask(warehouse, "SELECT 1", replace(LIMITS, seconds=0.01))
    assert ask(warehouse, "SELECT 1").rows.item() == 1
