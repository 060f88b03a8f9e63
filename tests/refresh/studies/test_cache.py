"""The cache saves time, and changes no number."""

import errno
import shutil

import numpy as np
import pytest

from riskhouse import Workspace
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.inputs import Inputs
from riskhouse.models.studies import compute_study, parse_study
from riskhouse.refresh.studies import cache
from riskhouse.refresh.studies.cache import StudyCache, tidy_cache
from riskhouse.refresh.studies.named_files import NamedFiles
from riskhouse.workspace.layout import Layout
from tests.samples.maps import write_map, write_points

KEYS = {
    "kind": "pipeline",
    "diameter_mm": 762,
    "pressure_bar": 70,
    "criteria": ["nl-pipeline"],
    "route": {"file": "route.geojson", "cause_factor_columns": {"corrosion": "rust"}},
    "population": {"file": "people.csv", "people_column": "people", "spread_radius_m": 60},
}
ARRAYS = {"depth": np.arange(6, dtype=np.uint16).reshape(2, 3), "warnings": np.array(["가", ""])}


@pytest.fixture
def folder(tmp_path):
    write_map(tmp_path / "route.geojson", [[(0, 0), (800, 0)], [(800, 0), (800, 600)]], rust=[1.0, 30.0])
    write_points(tmp_path / "people.csv", [(700, 100, 30), (820, 500, 80)])
    return tmp_path


def entries(folder):
    return sorted(path for path in folder.glob(".cache/riskhouse/*/*") if path.name != "started")


def computed(folder, cached=True, **changes):
    study = parse_study(KEYS | changes)
    named = NamedFiles(Layout(folder), study)
    cached = {"cached": StudyCache(Layout(folder), "line", named.hashes, read_only=False).cached} if cached else {}
    return compute_study(study, Inputs(read_file=named.read, **cached))


def same(tables, others):
    return tables.keys() == others.keys() and all(rows.equals(others[name]) for name, rows in tables.items())


def is_made(folder, study="line", key="key", read_only=False):
    made = []
    store = StudyCache(Layout(folder), study, lambda _use: [], read_only=read_only)
    arrays = store.cached(key, [], lambda: made.append(1) or ARRAYS)
    assert {name: array.tolist() for name, array in arrays.items()} == {
        name: array.tolist() for name, array in ARRAYS.items()
    }
    return bool(made)


def test_other_frequencies_make_nothing_anew_and_give_the_very_same_numbers(folder, monkeypatch):
    first, changes = computed(folder), {"frequency_factor": 3, "cause_factors": {"corrosion": 0.1, "other": 9}}
    expected = computed(folder, cached=False, **changes)
    monkeypatch.setattr(cache, "_write", lambda *_: pytest.fail("it was made anew"))
    assert same(computed(folder, **changes), expected)
    assert not first["risk_contours"].equals(expected["risk_contours"])


@pytest.mark.parametrize(
    "changes",
    [
        {"pressure_bar": 50},
        {"criteria": ["uk-hse"]},
        {"presence": {"day_indoor_share": 0.5, "indoor_protection": 0.8}},
        {"population": {"file": "people.csv", "people_column": "people"}},
        {"route": {"file": "route.geojson", "frequency_factor_column": "rust"}},
        {"hole": [{"name": "a", "diameter_mm": 90, "frequency_per_km_year": 1e-4, "causes_as": "small"}]},
    ],
)
def test_a_changed_key_never_meets_the_old_geometry(folder, changes):
    computed(folder)
    assert same(computed(folder, **changes), computed(folder, cached=False, **changes))


@pytest.mark.long
def test_nor_does_a_changed_file(folder):
    computed(folder)
    write_points(folder / "people.csv", [(700, 100, 31), (820, 500, 80)])
    assert same(computed(folder), computed(folder, cached=False))
    write_map(folder / "route.geojson", [[(0, 0), (800, 0)], [(800, 0), (800, 600)]], rust=[1.0, 20.0])
    assert same(computed(folder), computed(folder, cached=False))


def test_a_file_that_changes_after_it_was_hashed_is_not_kept_under_the_old_hash(folder):
    study = parse_study(KEYS)
    named = NamedFiles(Layout(folder), study)
    write_points(folder / "people.csv", [(700, 100, 999)])
    with pytest.raises(StudyRefusedError, match="changed while it was being used"):
        named.read(study.files()[1])


def test_an_entry_that_is_cut_or_altered_anywhere_is_made_again(tmp_path):
    assert is_made(tmp_path)
    (entry,) = entries(tmp_path)
    whole = entry.read_bytes()
    for at in range(0, len(whole), 13):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            entry.write_bytes(damaged)
            assert is_made(tmp_path)
    assert not is_made(tmp_path)
    shutil.rmtree(tmp_path / ".cache")
    assert is_made(tmp_path)


def test_an_entry_under_another_name_or_from_other_code_is_not_used(tmp_path, monkeypatch):
    is_made(tmp_path), is_made(tmp_path, key="other")
    shutil.copy(*entries(tmp_path))
    assert is_made(tmp_path) != is_made(tmp_path, key="other")
    monkeypatch.setattr(cache, "_code_version", lambda: "newer")
    assert is_made(tmp_path)


@pytest.mark.parametrize(("limit", "size_bytes"), [("MAX_CACHE_BYTES", 10), ("LEFT_FREE_BYTES", 2**60)])
def test_nothing_is_written_past_the_limits(tmp_path, monkeypatch, limit, size_bytes):
    monkeypatch.setattr(cache, limit, size_bytes)
    assert is_made(tmp_path)
    assert not entries(tmp_path)


def test_a_full_disk_or_a_file_in_the_way_only_costs_time(tmp_path, monkeypatch):
    def fail(file, *_, **__):
        file.write(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(np, "save", fail)
    assert is_made(tmp_path)
    assert not entries(tmp_path)
    shutil.rmtree(tmp_path / ".cache")
    (tmp_path / ".cache").touch()
    assert is_made(tmp_path)
    tidy_cache(Layout(tmp_path), [])


def test_a_rehearsal_reads_and_does_not_write(tmp_path):
    assert is_made(tmp_path, read_only=True)
    assert not list(tmp_path.iterdir())
    is_made(tmp_path)
    stamps = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    assert not is_made(tmp_path, read_only=True)
    assert stamps == {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}


@pytest.mark.long
def test_a_refresh_drops_old_geometries_what_a_kill_left_and_removed_studies(tmp_path):
    workspace, study = Workspace(tmp_path), tmp_path / "studies" / "line.toml"
    study.parent.mkdir()
    theirs = tmp_path / ".cache" / "another program's"
    theirs.mkdir(parents=True)
    text = 'kind = "pipeline"\ndiameter_mm = 762\nroute.length_km = 1\npressure_bar = {}'
    study.write_text(text.format(70))
    workspace.refresh()
    before = entries(tmp_path)
    (before[0].parent / "killed.partial").touch()
    study.write_text(text.format(60))
    workspace.refresh()
    assert len(entries(tmp_path)) == len(before)
    assert not set(entries(tmp_path)) & set(before)
    study.unlink()
    workspace.refresh()
    assert not entries(tmp_path)
    assert theirs.exists()
