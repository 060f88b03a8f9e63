"""The map of a pipeline study."""

from dataclasses import dataclass, field
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np
import polars as pl
import shapely

from riskhouse.presentation.charts.map_view import Shapes, Viewport
from riskhouse.presentation.kinds.pipeline.map_charts import banded_route, contour_map, route_map
from riskhouse.presentation.kinds.pipeline.tables import chainage, show_exposed_people, show_receptors
from riskhouse.presentation.language import tr
from riskhouse.presentation.widgets import caption, chart, choose, columns, heading, notice, on_page
from riskhouse.presentation.wording.numbers import range_text
from riskhouse.warehouse.reading import Reader

_WHOLE_ROUTE_UP_TO_KM = 12
_WIDTHS_KM = (1, 2, 3, 5, 10, 20)
_KILOMETRES_A_LIST = 250
_MAX_RECEPTORS = 200
_POSITION = "coalesce(longitude, x_m) AS x, coalesce(latitude, y_m) AS y"
_WORST = f"""
    SELECT worst.*, {_POSITION} FROM worst_kilometres worst LEFT JOIN study_criteria USING (study, criterion)
    WHERE study = ? ORDER BY per_km DESC, worst.rowid LIMIT 1
"""
_PEOPLE = f"""
    SELECT {_POSITION}, greatest(day_people, night_people) AS people FROM population_dots
    WHERE study = ? AND x >= ? AND y >= ? AND x <= ? AND y <= ? ORDER BY rowid
"""


@dataclass(frozen=True)
class _CacheKey:
    """A study's key in the geometry caches, equal for as long as its inputs stay the same."""

    study: str
    inputs_sha256: str
    reader: Reader = field(compare=False)


class _Geometry(NamedTuple):
    kilometres: pl.DataFrame
    route: Shapes
    levels: list[float]
    contours: Shapes
    whole: Viewport
    bands: pl.DataFrame


def show_map(reader: Reader, study: str) -> None:
    heading(tr("Individual risk"))
    inputs_sha256 = reader.frame("SELECT inputs_sha256 FROM studies WHERE study = ?", study).item()
    results = _CacheKey(study, inputs_sha256, reader)
    kilometres, route, levels, contours, whole, bands = _geometry(results)
    receptors = reader.frame(
        f"SELECT *, {_POSITION} FROM individual_risk WHERE study = ? ORDER BY risk_per_year DESC, rowid", study
    )
    worst = reader.frame(_WORST, study)
    if (kilometres["end_km"] - kilometres["start_km"]).sum() <= _WHOLE_ROUTE_UP_TO_KM:
        view = Viewport.around(np.concatenate([route, contours]), whole.on_earth)
        view = Viewport.around(np.concatenate([route, contours, _nearby_receptors(view, receptors)]), whole.on_earth)
    else:
        place, view = _choose_view(worst, kilometres, receptors, whole.on_earth)
        chart(route_map, whole, bands, view.centre)
        criterion = kilometres["criterion"].drop_nulls().first()
        caption(
            tr("Each kilometre against {criterion}: the thicker, the worse.", criterion=criterion) if criterion else "",
            tr("The ring marks the place shown below."),
        )
        heading(place, 2)
    people = reader.frame(_PEOPLE, study, *view.bounds)
    marked = view.clip(shapely.from_geojson(worst["geojson"].to_numpy()))
    chart(contour_map, view, *_in_view(results, view), marked, people, receptors)
    caption(
        tr("Seen from above, true to scale. The risk is that of someone who is always there, outdoors."),
        tr("The thick line is the worst kilometre.") if not shapely.is_empty(marked).all() else "",
        tr("Only people near the route are drawn, and a dot may sum those around it.") if people.height else "",
    )
    if not levels:
        notice("info", tr("The risk is under 1 in 100 million a year everywhere, so there is no contour."))
    show_exposed_people(reader, study)
    show_receptors(receptors.drop("x", "y"), whole.on_earth)


@lru_cache(maxsize=4)
def _geometry(results: _CacheKey) -> _Geometry:
    kilometres = results.reader.frame(
        f"""SELECT *, {_POSITION} FROM pipeline_kilometres WHERE study = ?
        ORDER BY ratio DESC NULLS LAST, expected_fatalities_per_year DESC, rowid""",
        results.study,
    )
    contours = results.reader.frame("SELECT risk_per_year, geojson FROM risk_contours WHERE study = ?", results.study)
    route, areas = (shapely.from_geojson(rows["geojson"].to_numpy()) for rows in (kilometres, contours))
    whole = Viewport.around(route, on_earth=kilometres["longitude"].count() > 0)
    bands = banded_route(whole, route, kilometres["ratio"])
    return _Geometry(kilometres.drop("geojson"), route, contours["risk_per_year"].to_list(), areas, whole, bands)


@lru_cache(maxsize=32)
def _in_view(results: _CacheKey, view: Viewport) -> tuple[list[float], Shapes, Shapes]:
    """The risk levels, their contours and the pipes within a viewport."""
    geometry = _geometry(results)
    areas, pipes = view.clip(geometry.contours), view.clip(geometry.route)
    has_area = ~shapely.is_empty(areas)
    return list(compress(geometry.levels, has_area)), areas[has_area], pipes[~shapely.is_empty(pipes)]


def _nearby_receptors(view: Viewport, receptors: pl.DataFrame) -> Shapes:
    """The receptors near a viewport. Far ones would shrink the contours to a line, and the page lists them all."""
    places = receptors.select("x", "y").to_numpy()
    outside_m = np.abs(places - view.centre) * view.metres_per_unit - (view.half_width_m, view.half_height_m)
    return np.asarray(shapely.points(places[(outside_m < 500).all(axis=1)]))


def _places(
    worst: pl.DataFrame, kilometres: pl.DataFrame, receptors: pl.DataFrame
) -> dict[str, tuple[str, float, float]]:
    """The name and position of each place that the map can centre on, by its key in the address."""
    named = [
        *(("worst", tr("The worst kilometre: {course}", **row), row) for row in worst.to_dicts()),
        *(
            (f"at {row['receptor']}", tr("Receptor {receptor}", **row), row)
            for row in receptors.head(_MAX_RECEPTORS).to_dicts()
        ),
        *(
            (f"{row['line']} km {row['start_km']:g}", f"{row['line']}, km {chainage(row)}", row)
            for row in kilometres.head(_KILOMETRES_A_LIST if on_page() else 1).to_dicts()
        ),
    ]
    return {key: (name, row["x"], row["y"]) for key, name, row in named}


def _choose_view(
    worst: pl.DataFrame, kilometres: pl.DataFrame, receptors: pl.DataFrame, on_earth: bool
) -> tuple[str, Viewport]:
    count = kilometres.height
    *ranks, where, how_wide = columns(1, 2, 2) if count > _KILOMETRES_A_LIST else columns(1, 1)
    if ranks:
        lists = {at + 1: min(at + _KILOMETRES_A_LIST, count) for at in range(0, count, _KILOMETRES_A_LIST)}
        with ranks[0]:
            first = choose(
                tr("Kilometres ranked"), lists, "rank", name=lambda at: range_text(f"{at:,}", f"{lists[at]:,}")
            )
        if first > 1:
            worst, kilometres, receptors = worst.clear(), kilometres[first - 1 :], receptors.clear()
    places = _places(worst, kilometres, receptors)
    with where:
        name, x, y = places[choose(tr("Place, worst first"), places, "place", name=lambda key: places[key][0])]
    with how_wide:
        width_km = choose(tr("Width shown (km)"), _WIDTHS_KM, "width", 3, style="slider")
    return name, Viewport((x, y), width_km * 500, width_km * 190, on_earth)
