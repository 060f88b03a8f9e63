"""PHMSA's own files. The expected figures were counted in the files directly."""

import pytest

from validation.publishers import totals

pytestmark = pytest.mark.long


def test_two_real_exports_in_the_wrong_order(workspace, phmsa_files):
    for example in (workspace.path / "studies").glob("*.example"):
        example.rename(example.with_suffix(""))
    report = workspace.ingest(
        phmsa_files / "2022-04", phmsa_files / "2021-02", phmsa_files / "gas-transmission-gathering.csv"
    )
    assert report.ok
    assert [row.difference for row in totals(workspace, "PHMSA")] == [0, 0, 0]
    assert workspace.query("SELECT count(*) FROM history.incidents").item() == 1369
    assert "20200032" in workspace.query("SELECT note FROM files WHERE rows_read = 1516").item()
    assert workspace.query("SELECT count(*) FROM incidents WHERE longitude IS NULL").item() == 3
    ruptures = "SELECT count(*) FROM rate_incidents JOIN incidents USING (source, incident_id) WHERE year <= 2020"
    assert workspace.query(ruptures + " AND attributes['RELEASE_TYPE'] = 'RUPTURE'").item() == 147
    exposure = workspace.query("SELECT exposure FROM accident_rates WHERE dimension = 'all'").item()
    assert exposure == pytest.approx(5282311.19 + 298_663 * 1.609344)
    text = "FROM incidents WHERE regexp_matches(attributes::VARCHAR, 'example.com|555-0100|NARRATIVE=|PREPARER_')"
    assert workspace.query(text).is_empty()
