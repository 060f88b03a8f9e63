"""From a file's coordinate reference system (CRS) to longitude and latitude, without guessing at either."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from riskhouse.ingest import FileRefusedError
from riskhouse.ingest.tables.locations import RowKind, location
from riskhouse.messages import about, msg

Array = NDArray[np.float64]
Shapes = NDArray[Any]

_WGS84 = CRS("OGC:CRS84")
_WGS84_RADIUS_M = 6_378_137.0
_AREA_OF_USE_MARGIN_DEGREES = 3.0
_NAME_THE_CRS = msg("crs.name_it", 'Name it in the study, as in crs = "EPSG:5179".')


@dataclass(frozen=True)
class CoordinateSystem:
    crs: CRS
    warnings: list[str]

    @cached_property
    def unit_m(self) -> float:
        """About how long a unit of the coordinates is."""
        return self.crs.axis_info[0].unit_conversion_factor * (_WGS84_RADIUS_M if self.crs.is_geographic else 1)

    def degrees(self, coordinates: Array, rows: NDArray[Any], row_kind: RowKind) -> Array:
        """The coordinates as longitude and latitude. `rows` numbers the row of each point, for a refusal."""
        degrees = self.unchecked_degrees(coordinates)
        valid = (np.abs(degrees) <= (180, 90)).all(axis=1)
        if not valid.all():
            at = np.argmin(valid)
            raise FileRefusedError(about(location(rows[at], row_kind), self._coordinate_error(*coordinates[at])))
        if self._lies_outside_area_of_use(degrees):
            longitude, latitude = np.median(degrees, axis=0)
            self.warnings.append(
                msg(
                    "crs.outside_area",
                    "it lies at latitude {latitude:.2f}, longitude {longitude:.2f}, outside the area that {crs} is "
                    "for. Check the CRS, and that x and y are not swapped.",
                    latitude=latitude,
                    longitude=longitude,
                    crs=self.crs.name,
                )
            )
        return degrees

    def shapes_in_degrees(self, shapes: Shapes, rows: NDArray[Any], longest_edge_m: float) -> Shapes:
        """The shapes in longitude and latitude.

        An edge runs straight in the file's own CRS, as a map shows it, so long ones get more points first.
        """
        coordinates, owner = shapely.get_coordinates(shapes, return_index=True)
        self.degrees(coordinates, rows[owner], "feature")
        dense = shapely.segmentize(shapes, longest_edge_m / self.unit_m)
        return np.asarray(shapely.transform(dense, self.unchecked_degrees))

    def unchecked_degrees(self, coordinates: Array) -> Array:
        return np.column_stack(self._transformer.transform(*coordinates.T))

    def native(self, degrees: Array) -> Array:
        return np.column_stack(self._transformer.transform(degrees[:, 0], degrees[:, 1], direction="INVERSE"))

    @cached_property
    def _transformer(self) -> Transformer:
        return Transformer.from_crs(self.crs, _WGS84, always_xy=True)

    def _coordinate_error(self, x: float, y: float) -> str:
        if not (math.isfinite(x) and math.isfinite(y)):
            return msg("crs.not_a_number", "a coordinate is not a number. Mend it.")
        if not self.crs.is_geographic:
            return msg(
                "crs.no_such_place",
                "({x:.10g}, {y:.10g}) is no place in {crs}. Check the CRS.",
                x=x,
                y=y,
                crs=self.crs.name,
            )
        if abs(x) <= 90 < abs(y) <= 180:
            return msg(
                "crs.swapped_axes",
                "its latitude is {latitude:.6g} and its longitude {longitude:.6g}, so the two are swapped. Swap "
                "them back.",
                latitude=y,
                longitude=x,
            )
        if abs(y) <= 90 and abs(x) <= 360:
            return msg(
                "crs.longitude_range",
                "its longitude is {longitude:.6g}. Give longitudes from -180 to 180.",
                longitude=x,
            )
        return msg(
            "crs.not_degrees",
            "({x:.10g}, {y:.10g}) is no longitude and latitude, so the CRS is missing or wrong. {advice}",
            x=x,
            y=y,
            advice=_NAME_THE_CRS,
        )

    def _lies_outside_area_of_use(self, degrees: Array) -> bool:
        area = self.crs.area_of_use
        if area is None or area.west > area.east or not len(degrees):
            return False
        low, high = np.array(area.bounds).reshape(2, 2)
        middle = np.median(degrees[:: len(degrees) // 1000 + 1], axis=0)
        return bool((np.abs(middle - np.clip(middle, low, high)) > _AREA_OF_USE_MARGIN_DEGREES).any())


def coordinate_system_of(in_file: str | None, in_study: str | None) -> CoordinateSystem:
    """The coordinate system in which to read a file. The study's `crs` overrides the file's own."""
    own = _parsed_crs(in_file)
    crs = own if in_study is None else _parsed_crs(in_study)
    if crs is None and in_study is None:
        raise FileRefusedError(
            msg(
                "crs.missing",
                "it does not say its CRS (a Shapefile does so in its .prj file). {advice}",
                advice=_NAME_THE_CRS,
            )
        )
    if crs is None:
        raise FileRefusedError(
            msg("crs.unknown", 'crs "{crs}" is not a known CRS. Give its code, as in "EPSG:5179".', crs=in_study)
        )
    warnings: list[str] = []
    # GeoJSON claims WGS 84 whenever it says nothing.
    if own is not None and not any(own.equals(other, ignore_axis_order=True) for other in (crs, _WGS84)):
        warnings.append(
            msg(
                "crs.overridden",
                "it says that its CRS is {file_crs}, but is read as the study's {study_crs}.",
                file_crs=own.name,
                study_crs=crs.name,
            )
        )
    if _has_unknown_datum(crs):
        warnings.append(
            msg(
                "crs.unknown_datum",
                "the datum of its CRS is unknown, so it may lie several hundred metres off. {advice}",
                advice=_NAME_THE_CRS,
            )
        )
    return CoordinateSystem(crs, warnings)


def _has_unknown_datum(crs: CRS) -> bool:
    """Whether PROJ knows no datum shift to WGS 84.

    It then assumes none, which is right only for the ellipsoids of satellite times.
    """
    if crs.ellipsoid is None or abs(crs.ellipsoid.semi_major_metre - _WGS84_RADIUS_M) < 1:
        return False
    try:
        Transformer.from_crs(crs, _WGS84, allow_ballpark=False)
    except ProjError:
        return True
    return False


def _parsed_crs(text: str | None) -> CRS | None:
    try:
        crs = CRS.from_user_input(text).to_2d()
        Transformer.from_crs(crs, _WGS84)
    except ProjError:
        return None
    return crs if (crs.is_geographic or crs.is_projected) and "undefined" not in crs.name.lower() else None
