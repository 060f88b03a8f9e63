import sys

import pytest
from streamlit.testing.v1 import AppTest

from riskhouse import Workspace
from riskhouse.dashboards.navigation import page_file
from tests.samples import put
from tests.tree_samples import GATE_STUDY, LEAK_TREE, even_tree

STUDIES = {
    "markup": LEAK_TREE.replace('"late"', '"<img src=x>"'),
    "harmless": LEAK_TREE.replace("= 10", "= 0").replace("= 2", "= 0"),
    "eventless": 'kind = "event_tree"\ninitiator.frequency_per_year = 1e-4\noutcome = [{ fatalities = 0.2 }]',
    "large": even_tree(4, 5),
    "edge": GATE_STUDY.replace("500", "1000.3"),
    "gate": GATE_STUDY.replace("gate", "<img src=x>") + "observed_rate_per_hour = 1e-9",
}


@pytest.fixture(scope="module")
def unusual(tmp_path_factory):
    workspace = Workspace.init(tmp_path_factory.mktemp("trees"))
    for name, text in STUDIES.items():
        put(workspace, f"studies/{name}.toml", text)
    assert workspace.refresh().ok
    return workspace


@pytest.fixture
def open_page(monkeypatch):
    def open_page(workspace, page, study):
        monkeypatch.setattr(sys, "argv", ["app.py", str(workspace.path)])
        app = AppTest.from_file(page_file(page), default_timeout=60)
        app.query_params["study"] = study
        assert not app.run().exception
        return app

    return open_page


@pytest.mark.parametrize(
    ("workspace_name", "page", "study", "words", "charts"),
    [
        ("demo", "event_tree", "choi-train-fire", "train: stranded. Without it", 4),
        ("demo", "event_tree", "song-gap-tree", "no initiator", 1),
        ("demo", "sil", "song-screen-doors", "8,760 times stricter", 2),
        ("unusual", "event_tree", "markup", "&lt;img src=x&gt;", 4),
        ("unusual", "event_tree", "harmless", "there is no curve", 1),
        ("unusual", "event_tree", "eventless", "Not compared: nl-pipeline, nl-road-tunnel", 2),
        ("unusual", "sil", "edge", "9.997 × 10⁻⁸", 2),
        ("unusual", "sil", "gate", "meets the THR", 2),
    ],
)
def test_the_pages(request, open_page, workspace_name, page, study, words, charts):
    app = open_page(request.getfixturevalue(workspace_name), page, study)
    html = " ".join(element.proto.body for element in app.get("html"))
    assert words in html
    assert "<img" not in html
    assert len(app.get("vega_lite_chart")) == charts


def test_a_large_tree_is_folded_and_can_be_opened(open_page, unusual):
    app = open_page(unusual, "event_tree", "large")
    folded = app.selectbox[1]
    assert len(folded.options) == 1 + 25
    before = app.get("vega_lite_chart")[0].proto.spec
    assert not folded.select_index(4).run().exception
    assert app.get("vega_lite_chart")[0].proto.spec != before
    assert len(app.selectbox) == 2
