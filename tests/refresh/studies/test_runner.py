"""Many studies in one refresh: side by side, with each table written once."""

import threading
from collections import Counter
from dataclasses import replace

import pytest

from riskhouse import Workspace
from riskhouse.models.kinds import KINDS
from riskhouse.warehouse.publishing import Draft
from riskhouse.workspace.definitions import read_definitions
from riskhouse.workspace.layout import Layout
from tests.samples import put
from tests.samples.trees import LEAK_TREE
from tests.sharing import built_once, copy_of

RATE = 'kind = "rate"\nevents.count = 3\nexposure = { amount = 100, unit = "year" }\n'
NAMES = [f"tree {number}" for number in range(1, 6)]
DEATHS = "SELECT study, expected_fatalities_per_year FROM verdicts ORDER BY study"


def tree(exposure_per_year):
    initiator = f'rate = {{ rate = "leaks" }}, exposure_per_year = {exposure_per_year}'
    return LEAK_TREE.replace("frequency_per_year = 0.02", initiator)


def deaths(exposure_per_year, events=3):
    """Jeffreys' posterior mean, times the deaths that an initiating event is expected to cause."""
    return pytest.approx((events + 0.5) / 100 * exposure_per_year * (0.2 * 10 + 0.8 * 0.1 * 2))


def with_trees(workspace):
    put(workspace, "studies/leaks.toml", RATE)
    for number, name in enumerate(NAMES, 1):
        put(workspace, f"studies/{name}.toml", tree(number))
    return workspace


@pytest.fixture
def forest(tmp_path_factory, tmp_path, empty_original):
    """A rate and five trees that link to it, refreshed."""
    original = built_once(tmp_path_factory, "forest", lambda at: with_trees(copy_of(empty_original, at)).refresh())
    return copy_of(original, tmp_path / "forest")


def with_compute(monkeypatch, compute):
    model = KINDS["event_tree"].model
    changed = replace(model, compute=lambda study, inputs: compute(study, inputs) or model.compute(study, inputs))
    monkeypatch.setattr("riskhouse.models.event_tree.model.MODEL", changed)


def test_each_study_has_its_own_results_and_each_table_is_written_once(forest, monkeypatch):
    inserts, insert = Counter(), Draft.insert
    monkeypatch.setattr(Draft, "insert", lambda *given: (inserts.update([given[1]]), insert(*given)))
    put(forest, "studies/leaks.toml", RATE.replace("= 3", "= 7"))
    assert forest.refresh().computed == ("leaks", *NAMES)
    assert forest.query(DEATHS).rows() == [(name, deaths(number, 7)) for number, name in enumerate(NAMES, 1)]
    assert forest.query(DEATHS, as_of=2).rows() == [(name, deaths(number)) for number, name in enumerate(NAMES, 1)]
    assert {"verdicts", "studies", "study_inputs"} <= inserts.keys()
    assert max(inserts.values()) == 1


def test_in_one_refresh_a_study_is_edited_broken_removed_or_left_alone(forest):
    put(forest, "studies/tree 1.toml", tree(10))
    put(forest, "studies/tree 2.toml", tree(2) + "# only a remark")
    put(forest, "studies/tree 3.toml", "kind = 3")
    (forest.path / "studies/tree 4.toml").unlink()
    report = forest.refresh()
    assert [(error.study, error.code) for error in report.errors] == [("tree 3", "kind.unknown")]
    assert forest.query(
        "SELECT study, expected_fatalities_per_year, run_id, stale FROM verdicts ORDER BY 1"
    ).rows() == [
        ("tree 1", deaths(10), 3, False),
        ("tree 2", deaths(2), 2, False),
        ("tree 3", deaths(3), 2, True),
        ("tree 5", deaths(5), 2, False),
    ]
    assert forest.query("SELECT study FROM history.verdicts ORDER BY 1")["study"].to_list() == ["tree 1", "tree 4"]


def test_a_linked_study_gives_the_same_bands_whether_it_is_stored_or_just_computed(forest):
    put(forest, "studies/twin.toml", tree(1))
    assert forest.refresh().computed == ("twin",)
    bands = "SELECT * EXCLUDE (study, run_id) FROM result_bands WHERE study = ?"
    assert forest.query(bands, ["twin"]).rows() == forest.query(bands, ["tree 1"]).rows() != []


def test_studies_run_side_by_side_and_a_fault_stops_only_its_own(workspace, monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    meeting, steps = threading.Barrier(2), []

    def compute(study, _inputs):
        if study.initiator.exposure_per_year <= 2:
            meeting.wait(60)  # broken unless the other is being computed now
        if study.initiator.exposure_per_year == 3:
            raise ZeroDivisionError

    with_compute(monkeypatch, compute)
    watched = Workspace(with_trees(workspace).path, progress=lambda _step: steps.append(threading.current_thread()))
    report = watched.refresh()
    assert [(error.study, error.code) for error in report.errors] == [("tree 3", "internal.fault")]
    assert report.computed == ("leaks", "tree 1", "tree 2", "tree 4", "tree 5")
    assert set(steps) == {threading.current_thread()}


def test_an_interrupt_stops_the_studies_that_are_running_and_publishes_nothing(workspace, monkeypatch):
    def endless(_study, inputs):
        for _ in range(60_000):
            inputs.progress("sampling")
            threading.Event().wait(0.001)
        finished.append(True)

    def interrupt(step):
        if step == "Computing tree 1":
            raise KeyboardInterrupt

    finished = []
    with_compute(monkeypatch, endless)
    with pytest.raises(KeyboardInterrupt):
        Workspace(with_trees(workspace).path, progress=interrupt).refresh()
    assert (finished, workspace.query("FROM studies").height) == ([], 0)


def test_a_definition_has_its_name_origin_keys_and_hash(workspace):
    put(workspace, "studies/v1.2.TOML", "kind = 'rate'")
    put(workspace, "studies/twin.TOML", RATE)
    put(workspace, "studies/twin.toml", RATE)
    definitions = read_definitions(Layout(workspace.path))
    one = definitions["v1.2"]
    assert (one.name, one.origin, one.keys, one.problem) == ("v1.2", "studies/v1.2.TOML", {"kind": "rate"}, None)
    assert one.sha256 == "3daa7f5cd89c0cdf3954f8380a4a9bddbed8670fa066da0d9f54ccf2276ee6ad"
    assert definitions["twin"].problem.code == "study.name_twice"
