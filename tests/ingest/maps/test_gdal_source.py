"""What GDAL would read wrongly, or in part, without a word."""

import json
import shutil
import zipfile

import pytest

from riskhouse.ingest import FileRefusedError
from riskhouse.ingest.named_files import Request, read_named_file
from tests.samples.maps import write_map

LINES = [[(0, 0), (800, 0)], [(0, 10), (800, 10)]]
LINK = "<NetworkLink><Link><href>more.kml</href></Link></NetworkLink>"


def read(path):
    return read_named_file("route", Request(path))


def packed(path, **texts):
    with zipfile.ZipFile(path, "w") as package:
        for name, text in texts.items():
            package.writestr(name.replace("_", "."), text)
    return path


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.fgb", "a.kml", "a.kmz", "a.zip", "a.geojson"])
def test_a_file_that_only_points_at_another_is_refused(tmp_path, name):
    write_map(other := tmp_path / "other.gpkg", LINES, layer="a")
    text = f'<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    text += "</OGRVRTDataSource>"
    if name == "a.geojson":
        text = json.dumps({"type": "gdal_streamed_alg", "command_line": f"gdal vector pipeline ! read {other}"})
    (tmp_path / name).write_text(text)
    if name == "a.zip":
        packed(tmp_path / name, a_gpkg=text)
    with pytest.raises(FileRefusedError, match="is no "):
        read(tmp_path / name)


@pytest.mark.parametrize("name", ["new!/a.shp", "new/a;1.gpkg"])
def test_a_path_is_not_taken_for_an_address(tmp_path, name):
    (tmp_path / name).parent.mkdir()
    write_map(tmp_path / f"plain{(tmp_path / name).suffix}", LINES)
    for file in tmp_path.glob("plain.*"):
        shutil.copy(file, (tmp_path / name).with_suffix(file.suffix))
    assert read(tmp_path / name).rows.height == 2


def test_a_shapefile_with_fewer_rows_than_shapes_is_refused(tmp_path):
    write_map(tmp_path / "a.shp", LINES, name=["A", "B"])
    write_map(tmp_path / "b.shp", LINES[:1], name=["A"])
    (tmp_path / "b.dbf").replace(tmp_path / "a.dbf")
    files = {file.name: file.read_bytes() for file in tmp_path.glob("a.*")}
    for path in (tmp_path / "a.shp", packed(tmp_path / "a.zip", **files)):
        with pytest.raises(FileRefusedError, match=r"shapes \(2\) and the rows of its \.dbf file \(1\)"):
            read(path)


def test_an_export_that_the_server_cut_short_is_refused(tmp_path):
    write_map(path := tmp_path / "a.geojson", LINES)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"properties": {"exceededTransferLimit": True}}))
    with pytest.raises(FileRefusedError, match="left out features"):
        read(path)


@pytest.mark.long
def test_a_link_is_named_unless_all_that_it_leads_to_is_read(tmp_path):
    write_map(tmp_path / "a.kml", LINES)
    text = (tmp_path / "a.kml").read_text()
    linking = text.replace("</Document>", f"{LINK}</Document>")
    (tmp_path / "a.kml").write_text(linking)
    assert "NetworkLink" in read(tmp_path / "a.kml").warnings[0]
    for members in ({}, {"more_kml": text}):
        with pytest.raises(FileRefusedError, match="NetworkLink"):
            read(packed(tmp_path / "a.kmz", doc_kml=linking, **members))
    whole = read(packed(tmp_path / "c.kmz", doc_kml=f"<kml><Document>{LINK}</Document></kml>", more_kml=text))
    assert (whole.rows.height, whole.warnings) == (2, [])
