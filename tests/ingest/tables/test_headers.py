"""Headers that Polars takes for patterns, or that have no letter at all."""

import io

import polars as pl
import pytest

from riskhouse.ingest import OtherLayoutError
from riskhouse.ingest.named_files import Request, read_named_file
from tests.ingest.saving import read
from tests.samples.maps import write_map

PATTERNS = ["*", "^a$", "^(a$"]


@pytest.mark.parametrize("header", PATTERNS)
@pytest.mark.parametrize("write", ["write_csv", "write_parquet", "write_json"])
def test_a_header_is_never_a_pattern(header, write):
    getattr(pl.DataFrame({"Date": ["2020-01-31"], header: [3.0]}), write)(content := io.BytesIO())
    export = read(content.getvalue(), f'columns = {{ occurred_on = "Date", fatalities = "{header}" }}')
    assert export.rows["fatalities"].to_list() == [3]


@pytest.mark.parametrize("header", PATTERNS)
def test_nor_is_a_map_files(tmp_path, header):
    write_map(path := tmp_path / "route.geojson", [[(0, 0), (800, 0)]], **{header: ["DN 800"]})
    assert read_named_file("route", Request(path, {"diameter_mm": header})).rows["diameter_mm"].to_list() == [800]


def test_headers_of_signs_alone_are_told_apart():
    keys = 'columns = { occurred_on = "Date", incident_id = "#" }'
    assert read("#,Date,%\n1,2020-01-30,5\n2,2020-01-31,5\n", keys).own_columns == ["%"]
    with pytest.raises(OtherLayoutError, match='no column "#"'):
        read("Date,%\n2020-01-30,5\n2020-01-31,5\n", keys)
