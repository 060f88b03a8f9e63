import json

import pytest

from riskhouse import Workspace
from riskhouse.demo.exports import earlier_exports, later_exports
from riskhouse.demo.workspace import INCIDENTS_FILE, make_demo
from riskhouse.workspace.layout import Layout
from tests.samples import incidents_csv, put, reports
from tests.samples.command_line import run  # noqa: F401


def test_diff_in_words_and_as_json(run, lived):  # noqa: F811
    code, out, _ = run(lived.workspace, "diff", 2, 3)
    assert code == 0
    for words in (
        "2 added, 2 revised, 1 withdrawn",
        "RELEASE_TYPE LEAK -> RUPTURE",
        "5 -> 7 in 9,656 km_year",
        "Because of the data, through failures",
    ):
        assert words in " ".join(out.split())
    assert "intolerable -> " in run(lived.workspace, "diff")[1].partition("Conclusions that changed")[2]
    assert "Not up to date: line" in run(lived.workspace, "diff", 4, 5)[1]
    assert "from an empty warehouse" in run(lived.workspace, "diff", 0, "--all")[1].lower()
    told = json.loads(run(lived.workspace, "diff", 2, 3, "--format", "json")[1])
    assert (told["before"], told["incidents"][0]["occurred_on"]) == (2, "2010-03-01")
    assert run(lived.workspace, "diff", "yesterday")[0] == 1


def test_explain_runs_and_as_of(run, lived):  # noqa: F811
    code, out, err = run(lived.workspace, "explain", "line", "--as-of", 5)
    assert (code, "STALE" in out, "stale" in err, "and 2 more (--all)" in out) == (0, True, True, True)
    assert run(lived.workspace, "explain", "line", "--all")[1].count("incidents.csv, row") == 7
    assert json.loads(run(lived.workspace, "explain", "failures", "--format", "json")[1])["computed_run"] == 6
    assert len(run(lived.workspace, "runs")[1].splitlines()) == 2 + 7
    assert (
        run(lived.workspace, "query", "SELECT count(*) AS n FROM incidents", "--as-of", 2, "--format", "csv")[1]
        == "n\n20\n"
    )


@pytest.mark.long
def test_a_diff_stays_short_and_plain_when_all_has_changed(run, workspace):  # noqa: F811
    for month, cause in ((3, "ICE"), (4, "\x1b[2J\nRUST")):
        rows = reports(3000, DATAFILE_AS_OF=f"2013-0{month}-30 09:00:00", CAUSE=cause)
        put(workspace, "inbox/incidents.csv", incidents_csv(rows))
        workspace.refresh()
    out = run(workspace, "diff")[1]
    assert ("3,000 revised" in out, "\x1b" in out, len(out.splitlines()) < 30) == (True, False, True)


@pytest.mark.long
def test_the_demo_has_changes_to_show(demo):
    diff = demo.diff()
    assert (diff.before, diff.after) == (1, 2)
    assert diff.incident_counts.select("revised", "withdrawn").row() == (4, 2)
    assert {"rate", "safety distance", "verdict"} <= set(diff.results["quantity"])
    verdict = "SELECT verdict FROM verdicts WHERE study = 'farm-spur' AND governing"
    assert [demo.query(verdict, as_of=at).item() for at in (1, 2)] == ["acceptable", "tolerable"]
    assert demo.query("SELECT count(latitude) / count(*) FROM incidents").item() > 0.9
    assert Workspace.demo(demo.path).runs().height == 2


def test_a_demo_cut_short_is_finished_and_an_edited_one_left_alone(tmp_path):
    layout, seen = Layout(tmp_path), []
    incidents = layout.inbox / INCIDENTS_FILE

    def refresh():
        seen.append(incidents.read_bytes())
        if len(seen) == 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        make_demo(layout, refresh)
    make_demo(layout, refresh)
    incidents.write_bytes(b"edited")
    make_demo(layout, refresh)
    assert seen == [earlier_exports()[0], earlier_exports()[0], later_exports()[0], b"edited"]
