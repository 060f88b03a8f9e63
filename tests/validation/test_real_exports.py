"""The publishers' own files. The expected figures were counted in the files directly."""

import re

import pytest

from tests.docs.manual import DOCS
from tests.samples import put, said
from validation.publishers import totals

pytestmark = pytest.mark.long


@pytest.fixture
def data(phmsa_files):
    return phmsa_files.parent


def test_the_manuals_mappings_read_seouls_fires_and_the_ktx_traffic(workspace, data):
    page = (DOCS / "mappings.md").read_text("utf-8")
    put(workspace, "riskhouse.toml", "".join(re.findall(r"```ini\n(\[\[source.*?)```", page, re.DOTALL)))
    put(workspace, "studies/fires.toml", re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1])
    report = workspace.ingest(data / "korea/seoul-fire-statistics.csv", data / "korea/ktx-traffic.xlsx")
    assert said(report) == ""
    figure = "SELECT value FROM accident_statistics WHERE series = ? AND year IN (2006, 2023) ORDER BY year"
    assert workspace.query(figure, ["합계 / 소계 / 발생 (건) / 소계"])["value"].to_list() == [4907, 5671]
    assert workspace.query(figure, ["합계 / 소계 / 사망 (명) / 소계"])["value"].to_list() == [56, 24]
    assert workspace.query(figure, ["합계 / 종로구 / 사망 (명) / 소계"])["value"].to_list() == [0, 1]
    assert workspace.query("SELECT events FROM accident_rates").item() == 5671
    riders = workspace.query("SELECT year, amount, unit, flag FROM exposure WHERE series LIKE '경부선%' ORDER BY year")
    assert (riders.row(0), riders.row(-1)) == (
        (2004, 4_129_000, "passenger", "partial"),
        (2023, 6_686_000, "passenger", None),
    )


def test_fra_and_the_older_phmsa_form(workspace, data):
    older_form = data / "phmsa/incident_gas_transmission_gathering_2002_dec2009.txt"
    assert workspace.ingest(data / "fra/2018", data / "fra/2020", older_form).ok
    assert [row.difference for row in totals(workspace, "FRA")] == [0, 0, 0, 0]
    assert workspace.query("SELECT count(*), sum(fatalities) FROM incidents WHERE year < 2016").row() == (1029, 7)
    # The form's own columns give this too: OFFSHORE is N, and TYSYS_TEXT begins with TRANSMISSION.
    onshore = "SELECT count(*) FROM incidents WHERE attributes['MILEAGE_SERIES'] = 'onshore_transmission'"
    assert workspace.query(onshore).item() == 706
    assert workspace.query("SELECT count(*) FROM incidents WHERE cause = 'CORROSION FAILURE'").item() == 108 + 159
    assert workspace.query(
        "FROM incidents WHERE regexp_matches(attributes::VARCHAR, '=REPLACED[,}]|555-0100|XXXXX ')"
    ).is_empty()
