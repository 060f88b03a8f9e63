import sys
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from riskhouse import dashboards
from riskhouse.dashboards.navigation import PAGES
from riskhouse.dashboards.phrasing import figure, one_in, rate_scale, ratio_figure
from tests.samples import PIPELINE_STUDY, put


@pytest.fixture
def show(monkeypatch):
    """A page's HTML and its number of charts."""

    def show(workspace, page, study=None):
        monkeypatch.setattr(sys, "argv", ["app.py", str(workspace.path)])
        app = AppTest.from_file(Path(dashboards.__file__).parent / "views" / f"{page}.py", default_timeout=60).run()
        if study:
            app.selectbox[0].select(study).run()
        assert not app.exception
        return " ".join(element.proto.body for element in app.get("html")), len(app.get("vega_lite_chart"))

    return show


@pytest.mark.parametrize(
    ("page", "study", "words", "charts"),
    [
        ("overview", None, "town-line", 1),
        ("rate", None, "per million km-years", 3),
        ("pipeline", None, "Intolerable under nl-pipeline", 7),
        ("pipeline", "farm-spur", "synthetic-incidents.csv", 7),
        ("pipeline", "valley-network", "People by night", 8),
        ("pipeline", "jo-paper", "No verdict", 4),
    ],
)
def test_the_demos_pages(show, demo, page, study, words, charts):
    html, drawn = show(demo, page, study)
    assert words in html
    assert drawn == charts


@pytest.mark.parametrize("page", PAGES)
def test_an_empty_workspace_says_what_to_do(show, workspace, page):
    assert "studies/" in show(workspace, page)[0]


def test_stale_results_say_so_on_their_pages(show, assessed):
    put(assessed, "studies/failures.toml", "kind = ")
    assessed.refresh()
    for page in ("overview", "rate", "pipeline"):
        assert "stale" in show(assessed, page)[0]


def test_text_from_files_stays_text(show, assessed):
    put(assessed, "studies/line.toml", PIPELINE_STUDY.replace("school", "<img src=x>"))
    assessed.refresh()
    html, _ = show(assessed, "pipeline")
    assert "&lt;img src=x&gt;" in html
    assert "<img" not in html


@pytest.mark.parametrize(
    ("old", "new", "charts"),
    [
        ("length_km = 2", "length_km = 900", 8),
        ("people = 300", "people = 0.5", 7),
        ("y_m = 120", "y_m = 9000", 4),
        ('{ rate = "failures", label = "RUPTURE" }', "0", 4),
    ],
)
def test_unusual_pipelines_are_drawn(show, assessed, old, new, charts):
    put(assessed, "studies/line.toml", PIPELINE_STUDY.replace(old, new))
    assert assessed.refresh().ok
    assert show(assessed, "pipeline")[1] == charts
    assert show(assessed, "overview")[1] == 1


def test_numbers_in_words():
    assert [figure(value) for value in (0, 1234.5, 0.012345, 9.996e-7)] == ["0", "1,230", "0.0123", "1.00 × 10⁻⁶"]
    assert [one_in(value) for value in (1e-6, 7.7e-6, 0)] == ["1 in a million", "1 in 130,000", "under 1 in a billion"]
    assert ratio_figure(1.0004) == "1.0004"
    assert rate_scale(2.2e-4, "km_year") == (10**6, "per million km-years")
