"""Sources with a url, through the refresh."""

import json
from datetime import date

import pytest

from riskhouse.messages import codes_in, from_json, to_json
from riskhouse.warehouse.archive import Archive
from riskhouse.workspace.layout import Layout
from riskhouse.workspace.settings import read_settings
from riskhouse.workspace.state_files import read_state
from tests.refresh.download.answers import answer, zipped
from tests.samples import MILEAGE_CSV, incidents_csv, put, reports, said

LOG = '[[source]]\nname = "Our log"\ntable = "incidents"\ncolumns = { incident_id = "No", occurred_on = "Date" }\n'
ROWS = "No,Date\n1,2021-01-15\n2,2021-12-20\n"
MODIFIED = "Thu, 14 Mar 2013 09:00:00 GMT"


def count(workspace):
    return workspace.query("SELECT count(*) FROM incidents").item()


@pytest.mark.long
def test_a_built_in_source_is_fetched_only_when_it_has_changed(workspace, server):
    keys = f'name = "phmsa_gas_transmission"\nurl = "{server.url}/list.zip"\nexpected_every = "1 month"'
    put(workspace, "riskhouse.toml", f"[[source]]\n{keys}")
    first = zipped(**{"list.txt": incidents_csv(separator="\t"), "fields.pdf": "%PDF"})
    server.answers[:] = [answer(first, ETag='"1"', Last_Modified=MODIFIED)]
    assert workspace.validate().ok
    assert workspace.ingest(put(workspace, "miles.csv", MILEAGE_CSV)).ok
    assert server.requests == []
    assert workspace.refresh().ok
    assert count(workspace) == 20
    again = workspace.refresh()
    assert again.run_id is None
    assert server.requests[-1].headers["If-Modified-Since"] == MODIFIED
    assert server.requests[-1].headers["If-None-Match"] == '"1"'
    assert "overdue: its newest data is of 2013-03-14, so more was due by 2013-04-14" in said(again, "warning")
    status = workspace.status()
    assert status.freshness.row(1) == (
        *("phmsa_gas_transmission", date(2013, 3, 14), "1 month", date(2013, 4, 14), True, None),
    )
    assert not status.ok

    server.answers[:] = [answer(incidents_csv(reports(21, DATAFILE_AS_OF=f"{date.today()} 00:00:00")), ETag='"2"')]
    assert "overdue" not in said(workspace.refresh(), "warning")
    assert count(workspace) == 21
    assert workspace.status().ok
    assert list((workspace.path / "inbox").iterdir()) == []
    (workspace.path / "warehouse.duckdb").unlink()
    assert workspace.rebuild().ok
    assert count(workspace) == 21


@pytest.mark.long
def test_a_failed_fetch_keeps_the_data_and_the_secret_and_stops_nothing(workspace, server, monkeypatch):
    monkeypatch.setenv("TOKEN", "SECRET")
    put(workspace, "riskhouse.toml", f'{LOG}url = "{server.url}/${{TOKEN}}.csv?key=${{TOKEN}}"')
    server.answers[:] = [answer(ROWS)]
    assert workspace.refresh().ok
    assert server.requests[0].path == "/SECRET.csv?key=SECRET"
    assert workspace.refresh().run_id is None

    server.answers[:] = [answer(status=503)]
    put(workspace, "inbox/miles.csv", MILEAGE_CSV)
    report = workspace.refresh()
    assert "Our log: its url could not be fetched: 127.0.0.1 answered 503" in said(report)
    state = read_state(Layout(workspace.path).download_state)["Our log"]
    assert from_json(state["problem_message"]) == state["problem"]
    assert list(codes_in(from_json(state["problem_message"]))) == ["download.failed", "transfer.http_status"]
    assert (report.loaded, count(workspace)) == (("miles.csv",), 2)
    assert "503" in workspace.status().freshness["fetch_problem"][0]
    assert not workspace.status().ok

    server.answers[:] = [answer(json.dumps({"error": "quota"}))]
    assert not workspace.refresh().ok
    assert count(workspace) == 2
    assert "was refused" in workspace.status().freshness["fetch_problem"][0]

    server.answers[:] = [answer(ROWS + "3,2021-12-21\n")]
    assert workspace.refresh().ok
    assert (count(workspace), workspace.status().ok) == (3, True)
    assert not any(b"SECRET" in path.read_bytes() for path in workspace.path.rglob("*") if path.is_file())
    monkeypatch.delenv("TOKEN")
    assert "the environment variable TOKEN is not set" in said(workspace.refresh())


@pytest.mark.long
def test_a_download_that_withdraws_much_is_held_until_confirmed(workspace, server):
    put(workspace, "riskhouse.toml", f'{LOG}replaces = true\nurl = "{server.url}/log.csv"')
    server.answers[:] = [answer(ROWS), answer("No,Date\n1,2021-01-15\n", ETag="2")]
    workspace.refresh()
    assert "held back" in said(workspace.refresh())
    assert count(workspace) == 2
    assert workspace.ingest(workspace.path / "downloads", confirm=True).ok
    assert count(workspace) == 1


def test_the_keys_of_arrival_leave_a_mapping_as_it_is_even_when_wrong(workspace):
    def read(more):
        put(workspace, "riskhouse.toml", more.replace("LOG", f'{LOG}files = "log*"\n'))
        return read_settings(Layout(workspace.path), Archive(workspace.path / "archive", dry_run=True))

    plain = read("LOG").mappings["Our log"].sha256
    for text, words in {
        'LOGurl = "https://example.org/a"\nexpected_every = "weekly"\ntimeout_s = 5\nunpack = "a*"': "",
        'LOGurl = "ftp://ann:SECRET@example.org/a"': "url: it is no http or https address",
        'LOGurl = "https://example.org/${SECRET"': "a variable is written as",
        'LOGtimeout_s = "https://example.org/SECRET"': 'but is "https://..."',
        "LOGexpected_every = 30": "give whole days",
        'LOG[schedule]\ncron = "0 0 30 2 *"': "is never due",
        'LOG[schedule]\ncron = "daily at six"': "is no cron expression",
        'LOG[schedule]\ntimezone = "Asia/Seol"': 'Did you mean "Asia/Seoul"',
        'LOG[webhook]\nulr = "https://example.org/SECRET"': "ulr is not a known key",
        'LOG[[source]]\nname = "phmsa_gas_transmision"\nexpected_every = "day"': "it is no built-in source",
        'LOG[[source]]\nname = "phmsa_gas_transmission"\nreplaces = true': "Remove replaces",
    }.items():
        settings = read(text)
        assert settings.mappings["Our log"].sha256 == plain
        assert words in " ".join(settings.problems)
        assert bool(words) == bool(settings.problems)
        assert "SECRET" not in json.dumps([to_json(problem) for problem in settings.problems])
