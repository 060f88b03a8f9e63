"""People per cell of a GeoTIFF. Only the cells near the route are read, so a map of the world will do."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl
import rasterio
import shapely
from rasterio.errors import RasterioError
from rasterio.features import shapes as outlines
from rasterio.windows import Window

from riskhouse.ingest import FileRefusedError
from riskhouse.ingest.file_request import Content, Request
from riskhouse.ingest.maps.crs import Array, CoordinateSystem, Shapes, coordinate_system_of
from riskhouse.messages import msg

MAX_CELLS_NEAR_ROUTE = 5_000_000
_TILE_CELLS = 256
_CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])


def read(request: Request) -> Content:
    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(request.path, driver="GTiff") as raster:
            return _read(raster, request)
    except RasterioError:
        raise FileRefusedError(
            msg("raster.damaged", "it is damaged, or is no GeoTIFF. Copy or export it again.")
        ) from None


def _read(raster: Any, request: Request) -> Content:
    if raster.transform.is_identity:
        raise FileRefusedError(
            msg(
                "raster.not_georeferenced",
                "it does not say where its cells lie, nor their CRS. Export it as a GeoTIFF.",
            )
        )
    system = coordinate_system_of(raster.crs.to_wkt() if raster.crs else None, request.crs)
    band = _band(raster, request.layer)

    def in_degrees(cells: Array) -> Array:
        return system.unchecked_degrees(np.column_stack(raster.transform * tuple(cells.T)))

    near = _near_cells(raster, system, request.near_wkb)
    frames, covered = [pl.DataFrame(schema={"wkb": pl.Binary, "people": pl.Float64})], []
    for tile in _tiles(raster, near):
        stored = raster.read(band, window=tile, masked=True)
        values = (stored.astype(np.float64) * raster.scales[band - 1] + raster.offsets[band - 1]).filled(np.nan)
        rows, columns = np.nonzero(~np.isnan(values) & (values != 0))
        cells = np.column_stack([columns + tile.col_off, rows + tile.row_off])
        wanted = shapely.contains_xy(near, cells + 0.5)
        cells, people = cells[wanted], values[rows, columns][wanted]
        _refuse_impossible(people, cells, stored.data[rows, columns][wanted])
        squares = shapely.polygons(in_degrees((cells[:, None] + _CORNERS).reshape(-1, 2)).reshape(-1, 4, 2))
        frames.append(pl.DataFrame({"wkb": shapely.to_wkb(squares).tolist(), "people": people}, frames[0].schema))
        covered += list(shapely.transform(_with_values(~np.isnan(values), tile), in_degrees))
    return Content(pl.concat(frames), system.warnings, shapely.to_wkb(shapely.GeometryCollection(covered)))


def _band(raster: Any, named: str | None) -> int:
    if named is None and raster.count > 1:
        raise FileRefusedError(
            msg(
                "raster.several_bands",
                "it has {count} bands. Name the one that counts people, as in band = 1.",
                count=raster.count,
            )
        )
    if named is not None and named not in map(str, raster.indexes):
        raise FileRefusedError(
            msg(
                "raster.no_such_band",
                "it has no band {band}, only {count}. Name another.",
                band=named,
                count=raster.count,
            )
        )
    return int(named or 1)


def _near_cells(raster: Any, system: CoordinateSystem, near_wkb: bytes | None) -> shapely.Geometry:
    """An area, in columns and rows, that holds the middle of every cell that is needed."""
    near = whole = shapely.box(0, 0, raster.width, raster.height)
    if near_wkb is not None:
        pieces = shapely.segmentize(shapely.get_parts(shapely.from_wkb(near_wkb)), 0.01)
        pieces = shapely.transform(pieces, lambda at: np.column_stack(~raster.transform * tuple(system.native(at).T)))
        pieces = pieces[np.isfinite(shapely.bounds(pieces)).all(axis=1)]  # far from a local CRS, there is no answer
        near = whole & shapely.union_all(shapely.buffer(shapely.make_valid(pieces), 0.75, quad_segs=4))
    if near.area > MAX_CELLS_NEAR_ROUTE:
        raise FileRefusedError(
            msg(
                "raster.too_many_cells",
                "{count:,.0f} of its cells lie near the route, and the limit is {limit:,}. Sum it into larger "
                "cells, or split the route.",
                count=near.area,
                limit=MAX_CELLS_NEAR_ROUTE,
            )
        )
    shapely.prepare(near)
    return near


def _tiles(raster: Any, near: shapely.Geometry) -> Iterator[Window]:
    if near.is_empty:
        return
    left, top, right, bottom = near.bounds
    columns = np.arange(int(left), right, _TILE_CELLS).astype(int)
    for row in np.arange(int(top), bottom, _TILE_CELLS).astype(int):
        touched = shapely.intersects(near, shapely.box(columns, row, columns + _TILE_CELLS, row + _TILE_CELLS))
        for column in columns[touched]:
            yield Window(column, row, min(_TILE_CELLS, raster.width - column), min(_TILE_CELLS, raster.height - row))


def _with_values(known: Any, tile: Window) -> Shapes:
    origin = rasterio.Affine.translation(tile.col_off, tile.row_off)
    areas = [shapely.geometry.shape(area) for area, _ in outlines(known.astype(np.uint8), known, transform=origin)]
    return np.asarray(shapely.segmentize(np.array(areas, dtype=object), 1.0))


def _refuse_impossible(people: Array, cells: Any, stored: Any) -> None:
    highest = np.iinfo(stored.dtype).max if stored.dtype.kind in "iu" else np.inf  # the usual mark of no data
    if (wrong := (people < 0) | (people > 1e9) | (stored == highest)).any():
        column, row = cells[np.argmax(wrong)] + 1
        value = people[np.argmax(wrong)]
        problem = (
            msg("raster.negative_count", "{people:g} is a negative number of people.", people=value)
            if value < 0
            else msg("raster.unlikely_count", "{people:g} is no likely number of people.", people=value)
        )
        raise FileRefusedError(
            msg(
                "raster.bad_cell",
                "row {row}, column {column}: {problem} If it stands for no data, set it as the file's NoData value.",
                row=row,
                column=column,
                problem=problem,
            )
        )
