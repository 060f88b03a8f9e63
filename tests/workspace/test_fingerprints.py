import os
import time

from riskhouse.warehouse.archive import sha256_of
from riskhouse.workspace.fingerprints import HashCache


def test_a_cached_hash_is_dropped_when_the_file_changes_under_the_same_size_and_date(tmp_path):
    hashes, path = HashCache(tmp_path / "state/hashes.json"), tmp_path / "file"
    for content in (b"1", b"2", b"3"):
        path.write_bytes(content)
        os.utime(path, (0, 0))
        assert hashes.of(path) == sha256_of(content)
    time.sleep(0.06 if path.stat().st_ctime_ns % 10**7 else 2.1)
    hashes.of(path)
    hashes.write_down()
    assert HashCache(tmp_path / "state/hashes.json").cached(path) == sha256_of(b"3")
    path.write_bytes(b"4")
    os.utime(path, (0, 0))
    assert hashes.of(path) == sha256_of(b"4")
