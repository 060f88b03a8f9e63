"""A population: points from a table or a map file, polygons, or the cells of a raster."""

from dataclasses import replace

import numpy as np
import polars as pl
import shapely

from riskhouse.ingest import FileRefusedError, number_table
from riskhouse.ingest.file_request import Content, Request
from riskhouse.ingest.maps import features, raster
from riskhouse.ingest.maps.reference import Shapes, reference_of
from riskhouse.ingest.tables.values import decimal_mark

MOST_PEOPLE_IN_A_ROW = 1e9
_LONGEST_EDGE_M = 2000.0
_POSITIONS = ("longitude", "latitude", "x", "y")


def read(request: Request) -> Content:
    """The counts asked for; and `wkb` of a polygon, or `longitude` and `latitude`, or `x_m` and `y_m` with no CRS."""
    suffix = request.path.suffix.lower()
    counts = {name: header for name, header in request.columns.items() if name not in _POSITIONS}
    if suffix in (".tif", ".tiff"):
        if counts:
            raise FileRefusedError(f"a raster has no columns. Remove {next(iter(counts))}_column from the study.")
        return raster.read(request)
    if not counts:
        raise FileRefusedError('the study does not say which column counts people. Add people_column = "...".')
    if suffix in features.SUFFIXES:
        return _from_map(replace(request, columns=counts))
    return _from_table(request, counts)


def _from_table(request: Request, counts: dict[str, str]) -> Content:
    rows, warnings, _ = number_table.read(request)
    rows, empty = _counted(rows, counts, "row")
    position = [name for name in _POSITIONS if name in request.columns]
    placed = pl.all_horizontal(pl.col(position).is_not_null())
    _refuse_unplaced(rows.filter(~placed), counts, "row")
    rows = rows.filter(placed)
    if position == ["x", "y"] and request.crs is None:
        return Content(rows.rename({"x": "x_m", "y": "y_m"}), [*warnings, *empty])
    reference = reference_of("EPSG:4326" if "latitude" in position else None, request.crs)
    longitude, latitude = reference.degrees(rows.select(position).to_numpy(), rows["row_number"].to_numpy(), "row").T
    rows = rows.drop(position).with_columns(longitude=longitude, latitude=latitude)
    _refuse_unplaced(rows.filter(longitude=0, latitude=0), counts, "row")
    return Content(rows, [*warnings, *empty, *reference.warnings])


def _from_map(request: Request) -> Content:
    found = features.read_features(request, ("Point", "Polygon", "Surface"))
    numbers = found.cells["row_number"]
    cells = [found.cells[name].alias(header) for name, header in found.headers.items()]
    marks = [None if column.dtype.is_numeric() else decimal_mark(column) for column in cells]
    rows = found.cells.with_columns(
        number_table.numbers_in(column, numbers, mark, "feature").alias(name)
        for name, column, mark in zip(found.headers, cells, marks, strict=True)
    )
    rows, empty = _counted(rows, found.headers, "feature")

    parts, owner = features.simple_parts(found.shapes)
    if (lines := shapely.get_dimensions(parts) == 1).any():
        raise FileRefusedError(f"feature {owner[np.argmax(lines)] + 1} is a line. Give people as points or polygons.")
    _refuse_unplaced(rows[np.setdiff1d(np.arange(rows.height), owner)], found.headers, "feature")
    parts, owner = _mended(parts, owner)
    # A feature's people are shared among its polygons by area or, if it has none, among its points alike.
    area = shapely.area(parts)
    weight = np.where(np.bincount(owner, area)[owner] > 0, area, 1.0)
    share = weight / np.bincount(owner, weight)[owner]
    parts = found.reference.shapes_in_degrees(parts, owner + 1, _LONGEST_EDGE_M)
    rows = rows[owner].with_columns(
        pl.col(*found.headers) * share,
        longitude=pl.Series(shapely.get_x(parts), nan_to_null=True),
        latitude=pl.Series(shapely.get_y(parts), nan_to_null=True),
        wkb=pl.when(pl.Series(area > 0)).then(pl.Series(shapely.to_wkb(parts).tolist(), dtype=pl.Binary)),
    )
    return Content(rows, [*empty, *found.warnings, *found.reference.warnings])


def _mended(parts: Shapes, owner: Shapes) -> tuple[Shapes, Shapes]:
    """Outlines that cross themselves are untangled, and those without an area become a point."""
    broken = ~shapely.is_valid(parts) & np.isfinite(shapely.bounds(parts)).all(axis=1)
    whole = shapely.make_valid(parts[broken], method="structure", keep_collapsed=False)
    parts[broken] = np.where(shapely.is_empty(whole), shapely.centroid(parts[broken]), whole)
    parts, within = features.simple_parts(parts)
    return parts, owner[within]


def _counted(rows: pl.DataFrame, headers: dict[str, str], row_word: str) -> tuple[pl.DataFrame, list[str]]:
    """Refuse counts that cannot be, and tell of the empty ones."""
    warnings = []
    for name, header in headers.items():
        if (wrong := rows.filter(~pl.col(name).is_between(0, MOST_PEOPLE_IN_A_ROW))).height:
            number, value = wrong["row_number", name].row(0)
            kind = "a negative number" if value < 0 else "no number"
            raise FileRefusedError(f"{row_word} {number}: {header} is {value:g}, {kind} of people. Mend it.")
        if (empty := rows[name].null_count()) == rows.height:
            raise FileRefusedError(f"its column {header} is empty throughout. Name the one that counts people.")
        if empty:
            warnings.append(f"{header} is empty in {empty:,} of {rows.height:,} {row_word}s, which count as nobody.")
    return rows.with_columns(pl.col(*headers).fill_null(0)), warnings


def _refuse_unplaced(unplaced: pl.DataFrame, headers: dict[str, str], row_word: str) -> None:
    peopled = unplaced.filter(pl.sum_horizontal(*headers) > 0)["row_number"]
    if len(peopled):
        more = f" So do {len(peopled) - 1:,} more." if len(peopled) > 1 else ""
        raise FileRefusedError(f"{row_word} {peopled[0]} has people but no position. Add it, or remove them.{more}")
