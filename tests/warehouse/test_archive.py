import pytest

from riskhouse.warehouse import WarehouseError
from riskhouse.warehouse.archive import Archive, sha256_of


def test_only_a_true_start_of_a_longer_file_is_folded_into_it(tmp_path):
    archive = Archive(tmp_path)
    for content in (b"ab", b"xb", b"abc"):
        archive.add(content, "inbox/a", "simulation_file")
    for content in (b"ab", b"xb"):
        archive.fold(sha256_of(content), 2, into=sha256_of(b"abc"))
    assert [(tmp_path / sha256_of(content)).exists() for content in (b"ab", b"xb")] == [False, True]
    assert archive.read(sha256_of(b"ab")) == b"ab"
    (tmp_path / sha256_of(b"abc")).write_bytes(b"zzz")
    with pytest.raises(WarehouseError, match="missing or altered"):
        archive.read(sha256_of(b"ab"))


def test_a_file_that_changed_since_it_was_hashed_is_not_kept(tmp_path):
    (tmp_path / "run").write_bytes(b"abc")
    archive = Archive(tmp_path / "archive")
    assert archive.keep(tmp_path / "run", sha256_of(b"ab"), 2)
    assert not archive.keep(tmp_path / "run", sha256_of(b"xy"))
    assert [path.name for path in (tmp_path / "archive").iterdir()] == [sha256_of(b"ab")]
