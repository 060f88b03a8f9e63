"""The demo's studies against the figures of Choi et al. 2008 and of Song and Lee 2016."""

from importlib.resources import files

import pytest

from riskhouse.models.inputs import Inputs
from tests.samples import run_study


def demo_study(name, *linked):
    text = (files("riskhouse") / "_templates/demo/studies" / f"{name}.toml").read_text("utf-8")
    return run_study(text, Inputs(linked={other: demo_study(other) for other in linked}))


def test_chois_unextinguished_fire_on_a_stopped_train():
    paths = demo_study("choi-train-fire", "train-fires")["event_tree_outcomes"]
    stranded = paths.filter(paths["path"].str.contains("train=stranded"))
    assert stranded["probability"].sum() == pytest.approx((0.7 * 0.11 + 0.3 * 0.12) * 0.01)


def test_songs_platform_screen_doors():
    tables = demo_study("song-screen-doors", "song-gap-tree", "sensor-failures")
    assert tables["sil_accidents"]["probability"].to_list() == pytest.approx([7.03125e-5, 5.54687e-4], rel=1e-5)
    published = tables["sil_allocations"].filter(basis="per_hour")
    assert published["risk_factor"].to_list() == pytest.approx([7.2417, 1], rel=1e-5)
    assert published["thr_per_hour"].to_list() == pytest.approx([1.58e-11, 1.14e-10], rel=3e-3, abs=0)
    assert published.select("sil", "governing").rows() == [(4, True), (4, False)]
    assert tables["sil_allocations"].filter(basis="per_year")["sil"].to_list() == [2, 1]
    assert "7.24 times less cautious" in " ".join(tables["study_warnings"]["warning"])
