import sys
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from streamlit.testing.v1 import AppTest

from riskhouse import dashboards
from riskhouse.dashboards.charts.simulations import series_chart
from riskhouse.dashboards.phrasing import percent
from tests.ingest.test_fds_files import OCCUPANTS
from tests.riskhouse.test_simulation_lines import TUNNEL
from tests.samples import put


@pytest.fixture
def page(monkeypatch):
    def page(workspace, name):
        monkeypatch.setattr(sys, "argv", ["app.py", str(workspace.path)])
        return AppTest.from_file(Path(dashboards.__file__).parent / "views" / f"{name}.py", default_timeout=60).run()

    return page


def shown(app):
    """The HTML, and the number of charts."""
    assert not app.exception
    return " ".join(element.proto.body for element in app.get("html")), len(app.get("vega_lite_chart"))


def test_the_demos_fire_zones(page, demo):
    app = page(demo, "fire_zone")
    html, charts = shown(app)
    assert charts == 4
    assert "Qualified cable: keep the pool to 1 m² or less" in html
    assert '56.3%</td><td class="number">70%' in html
    assert "HRRPUA=979.693" in app.code[0].value
    assert "Download for FDS" in [button.proto.label for button in app.get("download_button")]
    assert "tray-2-flux at" in shown(app.selectbox[0].select("pump-room").run())[0]


def test_a_study_with_nothing_but_a_name(page, workspace):
    put(workspace, "studies/bare.toml", 'kind = "fire_zone"\n[[scenario]]\nname = "<img src=x>"')
    workspace.refresh()
    html, charts = shown(page(workspace, "fire_zone"))
    assert ("not known to be safe" in html, "<img" in html, charts) == (True, False, 1)


def test_browsing_occupants_planes_and_a_volume(page, workspace):
    TUNNEL.write(workspace.path / "inbox")
    put(workspace, "inbox/people.csv", OCCUPANTS)
    workspace.refresh()
    app = page(workspace, "simulations")
    assert "3 in all" in shown(app)[0]
    assert "0.250 or more" in shown(app)[0]
    app.selectbox[0].select("tunnel").run()
    assert "29.00 to 174.0 at 0 s" in shown(app.select_slider[0].set_value("0.0").run())[0]
    assert "74.00 to 219.0 at 45 s" in shown(app.select_slider[0].set_value("45.0").run())[0]
    html, charts = shown(app.selectbox[2].select("all").run())
    assert ("A volume. Meshes: 3" in html, charts) == (True, 2)


def test_a_long_series_is_drawn_with_its_spike_and_its_gap():
    values = np.random.default_rng(0).random(50_000)
    values[[123, 30_001]] = 9, np.nan
    samples = pl.DataFrame({"series": "a", "time_s": np.arange(50_000.0), "value": values}, nan_to_null=True)
    drawn = series_chart(samples, "C").data
    assert (drawn.height < 2_000, drawn["value"].max(), drawn["value"].null_count()) == (True, 9, 1)


def test_a_probability_is_never_rounded_to_certainty():
    assert [percent(value) for value in (None, 1e-9, 0.0392, 0.99999)] == ["unknown", "< 0.1%", "3.9%", "> 99.9%"]
