import json

import pyogrio
import pytest
import shapely
from typer.testing import CliRunner

from riskhouse import RiskhouseError
from riskhouse.cli.app import app


@pytest.mark.parametrize("name", ["위험.geojson", "a.GPKG"])
def test_contours_open_in_gdal_as_they_are_stored(demo, tmp_path, name):
    command = ["-w", str(demo.path), "export", "valley-network", "--out", str(tmp_path / name)]
    assert CliRunner().invoke(app, command).exit_code == 0
    about, _, shapes, columns = pyogrio.raw.read(tmp_path / name, layer=0)
    stored = demo.query("select area_m2 from risk_contours where study = 'valley-network'")["area_m2"]
    assert about["crs"] == "EPSG:4326"
    assert sorted(columns[list(about["fields"]).index("area_m2")]) == pytest.approx(sorted(stored))
    assert shapely.is_valid(shapely.from_wkb(shapes)).all()


def test_other_layers(demo):
    (school,) = json.loads(demo.map_file("valley-network", "geojson", layer="receptors"))["features"]
    assert school["geometry"]["coordinates"] == [124.1045, 35.5133]


@pytest.mark.parametrize(
    ("study", "words"), [("town-line", "its own metres"), ("valley-networks", 'Did you mean "valley-network"')]
)
def test_what_cannot_be_exported_is_refused(demo, study, words):
    with pytest.raises(RiskhouseError, match=words):
        demo.map_file(study, "geojson")
