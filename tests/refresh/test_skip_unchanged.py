"""The short cut is taken only by a new process, so these tests start one."""

import json
import os
import subprocess
import sys

import pytest

from tests.samples import PIPELINE_STUDY, RATE_STUDY, incidents_csv, put, report, reports
from tests.samples.simulation_runs import room

REFRESH = """
import json, sys, riskhouse
messages = riskhouse.Workspace(sys.argv[1]).refresh().messages
said = [[one.level, str(one), one.code] for one in messages]
print(json.dumps(["riskhouse.models.studies" not in sys.modules, said]))
"""
IS_IDLE = """
import sys, pathlib
from riskhouse.workspace.layout import Layout
from riskhouse.refresh.skip_unchanged import messages_if_idle
for _ in sys.stdin:
    print(messages_if_idle(Layout(pathlib.Path(sys.argv[1]))) is not None, flush=True)
"""


def refresh_anew(workspace):
    done = subprocess.run([sys.executable, "-c", REFRESH, workspace.path], capture_output=True, check=True)
    return json.loads(done.stdout)


def test_the_short_cut_says_what_a_whole_refresh_would(assessed):
    put(assessed, "inbox/more.csv", incidents_csv([*reports(), report(99, LOCAL_DATETIME="never")]))
    put(assessed, "inbox/junk.csv", "a,b\n1,2\n")
    put(assessed, "studies/line.toml", "colour = 1\n" + PIPELINE_STUDY)
    put(assessed, "studies/later.toml", RATE_STUDY.replace("gas_transmission", "gas_distribution"))
    (first_was_short, first), (second_was_short, second) = refresh_anew(assessed), refresh_anew(assessed)
    assert (first_was_short, second_was_short) == (False, True)
    assert second == [[message.level, str(message), message.code] for message in assessed.refresh().messages]
    assert {level for level, _, code in second if code} == {"error", "warning", "waiting"}
    assert "were left out" in str(first)


@pytest.mark.long
def test_any_change_ends_the_short_cut(assessed):
    route = 'route = { file = "maps/route.geojson" }'
    put(
        assessed,
        "studies/line.toml",
        PIPELINE_STUDY.replace("route = { length_km = 2 }", route).replace("receptor =", "# "),
    )
    (assessed.path / "maps").mkdir()
    refresh_anew(assessed)
    arguments = [sys.executable, "-c", IS_IDLE, assessed.path]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as asked:

        def is_idle():
            print(file=asked.stdin, flush=True)
            return asked.stdout.readline().strip() == "True"

        for name in ("maps/route.geojson", "criteria.toml", "archive/x", ".next-warehouse.duckdb", "downloads"):
            assert is_idle()
            path = put(assessed, name, "")
            assert not is_idle(), name
            path.unlink()
        assert is_idle()
        before = (assessed.path / "inbox/incidents.csv").stat()
        path = put(assessed, "inbox/incidents.csv", incidents_csv().replace("LEAK", "LEEK"))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))  # neither size nor date tells
        assert not is_idle()


@pytest.mark.long
def test_a_simulation_that_was_just_ingested_is_followed(workspace, tmp_path):
    room().write(tmp_path / "run")
    subprocess.run([sys.executable, "-m", "riskhouse", "-w", workspace.path, "ingest", tmp_path / "run"], check=True)
    room(steps=8).write(tmp_path / "run")
    assert "read the simulation room" in str(refresh_anew(workspace))
