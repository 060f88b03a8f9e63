"""Synthetic map files near Seoul, drawn in metres, and a study run on them without a warehouse."""

import json
import tomllib

import numpy as np
import pyogrio
import rasterio
import shapely
from pyproj import Transformer

from riskhouse.models.core.inputs import Inputs
from riskhouse.models.pipeline.compute import main_results
from riskhouse.models.studies import compute_study, parse_study
from riskhouse.refresh.studies.named_files import NamedFiles
from riskhouse.workspace.layout import Layout

LOCAL = "+proj=tmerc +lat_0=37.5 +lon_0=127 +ellps=WGS84"
PIPE = 'kind = "pipeline"\ndiameter_mm = 762\npressure_bar = 70\n'


def moved(shape, to="EPSG:4326", source=LOCAL):
    transformer = Transformer.from_crs(source, to, always_xy=True)
    return shapely.transform(
        shape, lambda xy: np.column_stack(transformer.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))
    )


def write_map(path, shapes, crs="EPSG:4326", layer=None, **columns):
    """Lists of points are lines."""
    shapes = [shape if isinstance(shape, shapely.Geometry) else shapely.LineString(shape) for shape in shapes]
    shapes = moved(np.array(shapes), crs)
    if path.suffix == ".geojson":  # by hand, since its properties may be of any type
        features = [
            {
                "type": "Feature",
                "properties": {key: cells[at] for key, cells in columns.items()},
                "geometry": shape.__geo_interface__,
            }
            for at, shape in enumerate(shapes)
        ]
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False), "utf-8")
        return
    cells = [np.array(values, dtype=object if isinstance(values[0], str) else float) for values in columns.values()]
    pyogrio.raw.write(
        path,
        shapely.to_wkb(shapes),
        cells,
        list(columns),
        crs=crs,
        layer=layer,
        driver="KML" if path.suffix == ".kml" else None,
        geometry_type=shapes[0].geom_type,
    )


def write_raster(path, values, cell_m, corner, crs=LOCAL, nodata=None):
    values = np.array(values, "float32", ndmin=3)
    bands, height, width = values.shape
    transform = rasterio.Affine(cell_m, 0, corner[0], 0, -cell_m, corner[1])
    with rasterio.open(path, "w", "GTiff", width, height, bands, crs, transform, "float32", nodata) as raster:
        raster.write(values)


def write_points(path, people):
    rows = [(*moved(shapely.Point(x, y)).coords[0], count) for x, y, count in people]
    path.write_text("longitude,latitude,people\n" + "".join(f"{x:.9f},{y:.9f},{count}\n" for x, y, count in rows))


def receptors(people):
    rows = [(*moved(shapely.Point(x, y)).coords[0], count) for x, y, count in people]
    return "".join(
        f'[[receptor]]\nname = "{at}"\nlongitude = {x}\nlatitude = {y}\npeople = {count}\n'
        for at, (x, y, count) in enumerate(rows)
    )


def _study_and_inputs(folder, text):
    study = parse_study(tomllib.loads(text if text.startswith("kind") else PIPE + text))
    return study, Inputs(read_file=NamedFiles(Layout(folder), study).read)


def run(folder, text):
    return compute_study(*_study_and_inputs(folder, text))


def run_without_maps(folder, text):
    """The point results without contours, kilometres and warnings, in half the time."""
    return main_results(*_study_and_inputs(folder, text)).frames()


def warned(tables):
    return "\n".join(tables["study_warnings"]["warning"])


def expected_deaths(tables):
    return tables["pipeline_segments"]["expected_fatalities_per_year"].sum()
