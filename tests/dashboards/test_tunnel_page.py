import sys

import pytest
from streamlit.testing.v1 import AppTest

from riskhouse import Workspace
from riskhouse.dashboards.navigation import page_file
from tests.samples import put
from tests.tunnel_samples import TYPED_IN, WALKED, smoke_table

STUDIES = {
    "typed": TYPED_IN.replace('"wide" }', '"<img src=x>", chosen_spacing_m = 300 }'),
    "harmless": WALKED.replace('criteria = ["kr-rail-tunnel"]', "").replace('csv"', 'csv", hold_edges = true'),
}


@pytest.fixture(scope="module")
def unusual(tmp_path_factory):
    workspace = Workspace.init(tmp_path_factory.mktemp("tunnels"))
    smoke_table(x_m=(-100, 100), visibility_m=2).write_csv(workspace.path / "smoke.csv")
    for name, text in STUDIES.items():
        put(workspace, f"studies/{name}.toml", text)
    example = workspace.path / "studies" / "tunnel.toml.example"
    example.rename(example.with_suffix(""))
    assert workspace.refresh().ok
    return workspace


@pytest.fixture
def open_page(monkeypatch):
    def open_page(workspace, study):
        monkeypatch.setattr(sys, "argv", ["app.py", str(workspace.path)])
        app = AppTest.from_file(page_file("tunnel"), default_timeout=60)
        app.query_params["study"] = study
        assert not app.run().exception
        return app

    return open_page


def html_of(app):
    return " ".join(element.proto.body for element in app.get("html"))


@pytest.mark.parametrize(
    ("study", "words", "charts"),
    [
        ("typed", ["&lt;img src=x&gt;: the chosen spacing of 300 m fails", "none, not even"], 5),
        ("harmless", ["names no criterion", "there is no curve", "Blank cells are unknown"], 3),
        ("tunnel", ["Screening only"], 7),
    ],
)
def test_the_page(open_page, unusual, study, words, charts):
    app = open_page(unusual, study)
    assert [one for one in words if one not in html_of(app)] == []
    assert "<img" not in html_of(app)
    assert len(app.get("vega_lite_chart")) == charts


def test_the_demo_stands_beside_the_paper_and_any_spacing_can_be_opened(open_page, demo):
    app = open_page(demo, "mokpo-jeju")
    for words in ("With the frequency of Yoo et al. 2015", "worst accident, by Yoo", "1,500 m", "Assumed: 7.5, 9 and 9 m"):
        assert words in html_of(app)
    assert not app.radio[0].set_value("Type 3").run().exception
    app.selectbox[1].select("6000.0")
    assert not app.radio[1].set_value("visibility_m").run().exception
    assert "With cross passages 6,000 m apart" in html_of(app)
