"""The benchmarks' command and page. No time is judged here."""

import sys
from types import SimpleNamespace

import pytest

from benchmarks import __main__ as command
from benchmarks.harness import Figure, page, python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the benchmarks need Linux")


@pytest.fixture
def run(tmp_path, monkeypatch):
    """With two made-up benchmarks, which give `value`, and a page of their own."""
    monkeypatch.setattr(page, "PAGE", tmp_path / "performance.md")
    monkeypatch.setattr(page, "RECORDS", tmp_path / "measured.json")
    monkeypatch.setattr(command, "NAMES", ["first", "second"])

    def run(value, *arguments, needs=None):
        def measure(setup):
            if needs:
                setup.file(needs)
            yield Figure("Load", value, "×", at_most=4)

        for name in command.NAMES:
            module = SimpleNamespace(__doc__=f"The {name}.\n\nIts method.", measure=measure)
            monkeypatch.setitem(sys.modules, f"benchmarks.{name}", module)
        monkeypatch.setattr(sys, "argv", ["benchmarks", *arguments])
        return command.main()

    return run


def test_a_subset_changes_only_its_own_rows(run):
    assert (run(2), run(5, "second")) == (0, 0)
    first, second = page.PAGE.read_text("utf-8").split("\n## ")[1:]
    assert "| Load | 2 × | at most 4 × | met |" in first
    assert "| Load | 5 × | at most 4 × | **missed** |" in second
    assert "1 of 2 targets are met. Missed:\n\n- The second. Load: 5 ×" in page.PAGE.read_text("utf-8")


def test_a_quick_run_writes_nothing(run, tmp_path):
    assert (run(2, "--quick"), list(tmp_path.iterdir())) == (0, [])


def test_a_missing_file_is_said_and_the_earlier_figures_stay(run, capsys):
    run(2)
    before = page.PAGE.read_text("utf-8")
    assert (run(5, needs="route.geojson"), page.PAGE.read_text("utf-8")) == (1, before)
    assert "--data FOLDER`, with `route.geojson`" in capsys.readouterr().out


@pytest.mark.long
def test_a_process_does_not_inherit_the_memory_of_the_benchmark():
    held = b"x" * 2**29
    assert 0.25 < python("-c", "held = b'x' * 2**28").peak_gb < len(held) / 2**30


def test_a_process_that_fails_is_no_measurement():
    with pytest.raises(RuntimeError, match="out of order"):
        python("-c", "raise SystemExit('out of ' + 'order')")
