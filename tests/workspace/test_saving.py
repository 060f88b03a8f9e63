from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256

import pytest

from riskhouse import RiskhouseError
from riskhouse.ingest import limits
from riskhouse.messages import codes_in
from tests.samples import MILEAGE_CSV, PIPELINE_STUDY, RATE_STUDY, put
from tests.samples.maps import PIPE
from tests.samples.trees import LEAK_TREE


def files(workspace):
    paths = (path for path in workspace.path.parent.rglob("*") if path.is_file() and path.name != "save.lock")
    return {path: path.read_bytes() for path in paths}


def refusal(workspace, save):
    """The codes of the error that a save raises, once it is shown to have changed nothing."""
    before = files(workspace)
    with pytest.raises(RiskhouseError) as raised:
        save()
    assert files(workspace) == before
    return list(codes_in(str(raised.value)))


def with_route(path):
    return PIPE + f"route.file = '{path}'"


def test_what_is_saved_is_loaded_and_computed_and_a_what_if_can_be_kept(workspace):
    workspace.save_to_inbox("주행 거리.csv", MILEAGE_CSV.encode())
    assert workspace.save_study("누출", LEAK_TREE) == workspace.path / "studies/누출.toml"
    report = workspace.refresh()
    assert (report.loaded, report.computed) == (("주행 거리.csv",), ("누출",))
    halved = workspace.what_if("누출", {"initiator.frequency_per_year": 0.01}).study_file
    workspace.save_study("누출", halved, replaces_sha256=workspace.query("SELECT study_sha256 FROM studies").item())
    workspace.refresh()
    deaths = workspace.query("SELECT expected_fatalities_per_year FROM verdicts").item()
    assert deaths == pytest.approx(0.01 * (0.2 * 10 + 0.8 * 0.1 * 2))


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ('kind = "rate', "toml.invalid"),
        (LEAK_TREE.replace("initiator", "initator"), "key.unknown"),
        (PIPELINE_STUDY.replace('"failures"', '"nothing"'), "link.no_study"),
        (PIPELINE_STUDY.replace('"failures"', '"new"'), "link.circle"),
        (PIPELINE_STUDY.replace('"failures"', '"tree"'), "link.wrong_kind"),
        ("#" * 5 * 2**20, "toml.too_large"),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_a_faulty_study_is_not_saved(workspace, text, code):
    put(workspace, "studies/tree.toml", LEAK_TREE)
    assert code in refusal(workspace, lambda: workspace.save_study("new", text))


def test_a_study_may_wait_for_its_data_and_its_files(workspace):
    assert workspace.save_study("failures", RATE_STUDY).read_text("utf-8") == RATE_STUDY
    assert workspace.save_study("line", with_route("maps/line.geojson")).exists()


def test_a_study_names_no_file_outside_the_workspace(workspace):
    outside = workspace.path.parent / "line.geojson"
    outside.write_text("{}")
    (workspace.path / "link.geojson").symlink_to(outside)
    for path in (outside, "../line.geojson", "..\\line.geojson", "~/line.geojson", "link.geojson"):
        assert refusal(workspace, lambda path=path: workspace.save_study("line", with_route(path))) == ["save.outside"]


@pytest.mark.parametrize("name", ["", "../a", "a/b", "a\\b", "C:a", ".a", "~$a", " a", "a\n", "a\0", "가" * 70])
def test_a_name_stays_in_its_folder(workspace, name):
    assert refusal(workspace, lambda: workspace.save_study(name, LEAK_TREE)) == ["save.unfit_name"]
    assert refusal(workspace, lambda: workspace.save_to_inbox(name, b"a")) == ["save.unfit_name"]


def test_an_inbox_file_that_a_refresh_would_never_load_is_refused(workspace, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 3)
    assert refusal(workspace, lambda: workspace.save_to_inbox("a.csv.part", b"a")) == ["save.unfit_name"]
    assert refusal(workspace, lambda: workspace.save_to_inbox("a.csv", b"")) == ["save.empty"]
    assert refusal(workspace, lambda: workspace.save_to_inbox("a.csv", b"1234")) == ["table.file_too_large"]


def test_nothing_is_written_through_a_link(workspace):
    outside = workspace.path.parent / "theirs.csv"
    outside.write_bytes(b"theirs")
    (workspace.path / "inbox/a.csv").symlink_to(outside)
    known = sha256(b"theirs").hexdigest()
    assert refusal(workspace, lambda: workspace.save_to_inbox("a.csv", b"a", replaces_sha256=known)) == ["save.link"]


def test_of_several_editors_one_wins_and_the_others_are_told(workspace):
    path = workspace.save_to_inbox("a.csv", b"first")
    assert refusal(workspace, lambda: workspace.save_to_inbox("a.csv", b"second")) == ["save.name_taken"]

    def edit(content):
        try:
            workspace.save_to_inbox("a.csv", content, replaces_sha256=sha256(b"first").hexdigest())
        except RiskhouseError as error:
            return next(codes_in(str(error)))
        return content

    with ThreadPoolExecutor(8) as pool:
        outcomes = list(pool.map(edit, (b"edit %d" % number for number in range(8))))
    assert [one for one in outcomes if one != "save.changed_meanwhile"] == [path.read_bytes()]


def test_a_write_that_fails_leaves_the_old_file(workspace, monkeypatch):
    def full_disk(_descriptor):
        raise OSError(28, "No space left on device")

    known = sha256(workspace.save_study("tree", LEAK_TREE).read_bytes()).hexdigest()
    monkeypatch.setattr("os.fsync", full_disk)
    edited = LEAK_TREE + "# edited"
    assert refusal(workspace, lambda: workspace.save_study("tree", edited, replaces_sha256=known)) == [
        "file.unwritable"
    ]
