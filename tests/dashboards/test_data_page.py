from tests.dashboards import test_pages
from tests.ingest.publishers.samples import KORAIL
from tests.ingest.saving import COLUMNS
from tests.samples import put

show = test_pages.show


def test_the_demos_statistics_are_listed(show, demo):
    html, _ = show(demo, "data", "synthetic_rail_accidents")
    assert "Level crossings" in html
    assert "failed" not in html


def test_findings_and_rejected_rows_are_shown_as_text(show, workspace):
    put(workspace, "riskhouse.toml", f'[[source]]\nname = "depot"\nfiles = "depot*"\ntable = "incidents"\n{COLUMNS}')
    put(workspace, "inbox/depot.csv", "Ref,Date,Cause,Killed\n1,2021-03-05,,0\n1,2021-03-05,,0\n2,2021-03-05,,<img>\n")
    put(workspace, "inbox/korail.csv", KORAIL)
    workspace.refresh()
    html, charts = show(workspace, "data")
    assert (html.count("failed"), charts) == (2, 1)
    assert "&lt;img&gt;" in html
    assert "not accidents" in show(workspace, "overview")[0]
