import numpy as np
import polars as pl
import pytest

from riskhouse.presentation.charts.simulations import series_chart
from riskhouse.presentation.wording.numbers import percent
from tests.dashboards.opening import Page
from tests.ingest.fds.test_files import OCCUPANTS
from tests.presentation.test_ranking import HOT, MILD, zone
from tests.presentation.test_study_sections import blocks_of
from tests.samples import put
from tests.samples.simulations import TUNNEL


def test_the_demos_fire_zones(demo):
    page = Page(demo, "fire_zone", study="compressor-room")
    assert len(page.charts) == 4
    assert "Qualified cable: keep the pool to 1 m² or less" in page.html
    assert "In “1 m² pool”, the heat flux damages it with a chance of 56.3%." in page.html
    assert "In “2 m² pool”, the peak of the heat flux is not known." in page.html
    assert '56.3%</td><td class="number">70%' in page.html
    assert "HRRPUA=979.693" in page.app.code[0].value
    assert "Download for FDS" in [button.proto.label for button in page.app.get("download_button")]
    assert "tray-2-flux at" in page.choose("Study", "pump-room").html


def test_a_study_with_nothing_but_a_name(workspace):
    put(workspace, "studies/bare.toml", 'kind = "fire_zone"\n[[scenario]]\nname = "<img src=x>"')
    workspace.refresh()
    page = Page(workspace, "fire_zone")
    assert ("not known to be safe" in page.html, "<img" in page.html, len(page.charts)) == (True, False, 1)


def test_a_pool_limit_does_not_hide_a_fire_that_needs_no_pool(workspace):
    put(workspace, "studies/room.toml", zone(f"pool_area_m2 = 1, {MILD}", HOT))
    workspace.refresh()
    first, second, *_ = blocks_of(workspace, "room")
    assert (first.tone, first.lead) == ("intolerable", "cable: the probability of damage reaches 5% or more.")
    assert (second.tone, second.lead) == ("warning", "cable: keep the pool to 1 m² or less.")


@pytest.mark.long
def test_browsing_occupants_planes_and_a_volume(workspace):
    TUNNEL.write(workspace.path / "inbox")
    put(workspace, "inbox/people.csv", OCCUPANTS)
    workspace.refresh()
    page = Page(workspace, "simulations")
    assert "3 in all" in page.html
    assert "0.250 or more" in page.html
    page.choose("Simulation", "tunnel")
    assert "29.00 to 174.0 at 0 s" in page.choose("Time (s)", "0.0", "select_slider").html
    assert "74.00 to 219.0 at 45 s" in page.choose("Time (s)", "45.0", "select_slider").html
    assert "A volume. Meshes: 3" in page.choose("Slice", "all").html
    assert len(page.charts) == 2
    assert len(page.choose("Series, highest peak first", [], "multiselect").charts) == 1


def test_a_long_series_is_drawn_with_its_spike_and_its_gap():
    values = np.random.default_rng(0).random(50_000)
    values[[123, 30_001]] = 9, np.nan
    samples = pl.DataFrame({"series": "a", "time_s": np.arange(50_000.0), "value": values}, nan_to_null=True)
    drawn = series_chart(samples, "C").data
    assert (drawn.height < 2_000, drawn["value"].max(), drawn["value"].null_count()) == (True, 9, 1)


def test_a_probability_is_never_rounded_to_certainty():
    assert [percent(value) for value in (None, 1e-9, 0.0392, 0.99999)] == ["unknown", "< 0.1%", "3.9%", "> 99.9%"]
