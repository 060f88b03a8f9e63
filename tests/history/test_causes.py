"""Several changes at once, along the links from rates through a tree to a SIL."""

from dataclasses import replace

import pytest

from riskhouse.cli.diff_text import print_diff
from riskhouse.history import key_results
from riskhouse.models.kinds import KINDS
from tests.history.samples import LOG, LOG_RATE, causes, result
from tests.samples import PIPELINE_STUDY, put
from tests.samples.simulation_runs import room
from tests.samples.trees import GATE_STUDY, LEAK_TREE

TREE = LEAK_TREE.replace("0.02", '{ rate = "own" }')
GATE = GATE_STUDY.replace("0.002", '{ tree = "tree", outcome = "unnoticed" }')
SPREAD = '{{ distribution = "lognormal", mean = 0.002, error_factor = {} }}'


def log(incidents):
    return "Ref,Date,Site\n" + "".join(f"{ref},2021-06-01,North\n" for ref in range(incidents))


def changed(workspace, files):
    for name, text in files.items():
        put(workspace, name if "." in name else f"studies/{name}.toml", text)
    assert workspace.refresh().ok
    return workspace.diff()


@pytest.fixture
def chain(workspace):
    mapping = LOG + "first_year = 2021\nlast_year = 2021\n"
    changed(
        workspace, {"riskhouse.toml": mapping, "inbox/log.csv": log(2), "own": LOG_RATE, "tree": TREE, "gate": GATE}
    )
    return workspace


@pytest.mark.long
def test_incidents_move_a_trees_frequency_but_not_the_sil_that_takes_its_probabilities(chain, monkeypatch):
    tree = TREE.replace("sounds = 0.8, silent = 0.2", "sounds = 0.6, silent = 0.4").replace("= 10", "= 20")
    diff = changed(chain, {"inbox/log.csv": log(7), "tree": tree})
    rate = result(diff, "gate", "tolerable hazard rate", "gate")
    assert (rate["relative_change"], rate["causes"]) == (pytest.approx(0.2 / 0.4 - 1), ["study"])
    assert {name for _, _, name, _ in causes(diff, "gate")} == {"event[1].branches.sounds", "event[1].branches.silent"}
    assert result(diff, "tree", "outcome probability", "unnoticed")["causes"] == ["study"]
    assert result(diff, "tree", "expected deaths", "all")["causes"] == ["data", "study"]

    monkeypatch.setitem(KINDS, "event_tree", replace(KINDS["event_tree"], version=99))
    diff = changed(chain, {"inbox/log.csv": log(8), "gate": GATE.replace("= 500", "= 50")})
    assert causes(diff, "gate") == [("study", "key", "function[1].uses_per_year", None)]


def test_a_spread_in_a_tree_is_passed_on_to_the_bands_alone(workspace):
    def tree(error_factor):
        return LEAK_TREE.replace(
            "sounds = 0.8, silent = 0.2", f"sounds = 0.998, silent = {SPREAD.format(error_factor)}"
        )

    changed(workspace, {"tree": tree(2), "gate": GATE})
    diff = changed(workspace, {"tree": tree(5), "gate": GATE.replace("= 500", "= 50")})
    assert ("study", "key", "event[1].branches.silent", "tree") in causes(diff, "gate")


@pytest.mark.long
def test_a_prior_moves_no_observed_rate_and_each_link_has_its_own_cause(assessed):
    rate = LOG_RATE.replace('"year"', '"km_year"')
    holes = '[[hole]]\nname = "{0}"\ndiameter_mm = 20\nfrequency_per_km_year = {{ rate = "{0}" }}\n'
    line = PIPELINE_STUDY + holes.format("own")
    mapping = LOG + "first_year = 2021\nlast_year = 2021\n"
    changed(assessed, {"riskhouse.toml": mapping, "inbox/log.csv": log(2), "own": rate, "line": line})
    failures = (assessed.path / "studies/failures.toml").read_text()
    prior = "prior = { mean = 1e-3, error_factor = 3 }\n"
    diff = changed(assessed, {"inbox/log.csv": log(3), "failures": prior + failures})
    assert [result(diff, "line", "linked rate", hole)["causes"] for hole in ("own", "large")] == [["data"], ["study"]]
    diff = changed(assessed, {"inbox/log.csv": log(4), "own": prior + rate})
    assert [result(diff, "own", name, "all")["causes"] for name in ("rate", "posterior mean")] == [
        ["data"],
        ["data", "study"],
    ]


def test_a_study_that_was_stale_before_is_still_named(lived, capsys):
    print_diff(lived.workspace.diff(5, 6), everything=False)
    assert "Not up to date: line." in capsys.readouterr().out


def test_a_kind_without_key_results_has_its_tables_named(workspace, monkeypatch, capsys):
    monkeypatch.setattr(key_results, "KEY_RESULTS", ())
    changed(workspace, {"gate": GATE_STUDY})
    print_diff(changed(workspace, {"gate": GATE_STUDY.replace("= 500", "= 50")}), everything=False)
    assert "No key result moved. Written anew: sil_allocations" in capsys.readouterr().out


@pytest.mark.long
def test_runs_list_simulations_and_files_that_are_put_back(workspace):
    room().write(workspace.path / "inbox" / "run")
    for incidents in (20, 21, 20):
        changed(workspace, {"riskhouse.toml": LOG, "inbox/log.csv": log(incidents)})
    assert workspace.runs()["files"].to_list() == [[], ["log.csv", "room (simulation)"], ["log.csv"], ["log.csv"]]
