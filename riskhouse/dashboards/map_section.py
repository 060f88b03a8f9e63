"""The map of a pipeline study, the people inside its contours, and its worst kilometres."""

import sys
from typing import Any

import numpy as np
import polars as pl
import shapely
import streamlit as st

from riskhouse import Workspace
from riskhouse.dashboards.charts.pipeline_map import Shapes, View, contour_map, route_map
from riskhouse.dashboards.phrasing import figure, one_in, ratio_figure
from riskhouse.dashboards.widgets import badge, caption, chart, heading, notice, table
from riskhouse.warehouse.reading import Reader

_WHOLE_ROUTE_UP_TO_KM = 12
_WIDTHS_KM = (1, 2, 3, 5, 10, 20)
_MOST_KILOMETRES = 12
_MOST_RECEPTORS = 200
_POSITION = "coalesce(longitude, x_m) AS x, coalesce(latitude, y_m) AS y"


def show_map(reader: Reader, study: str) -> None:
    heading("Individual risk")
    stamp = str(reader.rows("SELECT inputs_sha256 FROM studies WHERE study = ?", study))
    kilometres, route, levels, contours = _shapes(reader, study, stamp)
    receptors = reader.frame(
        f"SELECT *, {_POSITION} FROM individual_risk WHERE study = ? ORDER BY risk_per_year DESC", study
    )
    worst = reader.frame(
        f"""SELECT worst.*, {_POSITION} FROM worst_kilometres worst LEFT JOIN study_criteria USING (study, criterion)
        WHERE study = ? ORDER BY per_km DESC, worst.rowid LIMIT 1""",
        study,
    )
    on_earth = kilometres["longitude"].count() > 0
    if (kilometres["end_km"] - kilometres["start_km"]).sum() <= _WHOLE_ROUTE_UP_TO_KM:
        view = View.around(np.concatenate([route, contours]), on_earth)
        view = View.around(np.concatenate([route, contours, _beside(view, receptors)]), on_earth)
    else:
        view = _choose_view(study, _places(worst, kilometres, receptors), on_earth)
        chart(route_map(View.around(route, on_earth), route, kilometres["ratio"], view.centre))
        criterion = kilometres["criterion"].drop_nulls().first()
        judged = f"Each kilometre against {criterion!s}. " if criterion else ""
        caption(f"{judged}The ring marks the place shown below.")
    people = reader.frame(
        f"""SELECT {_POSITION}, greatest(day_people, night_people) AS people FROM population_dots
        WHERE study = ? AND x >= ? AND y >= ? AND x <= ? AND y <= ?""",
        study,
        *view.bounds,
    )
    marked = shapely.from_geojson(worst["geojson"].to_numpy())
    chart(contour_map(view, levels, contours, route, marked, people, receptors))
    caption(
        "Seen from above, true to scale. The risk is that of someone who is always there, outdoors."
        + (" The thick line is the worst kilometre." if worst.height else "")
        + (" Only people near the route are drawn, and a dot may sum those around it." if people.height else "")
    )
    if not levels:
        notice("info", "The risk is under 1 in 100 million a year everywhere, so there is no contour.")
    _downloads(study, on_earth)
    _people_inside(reader, study)
    _receptors(receptors, on_earth)


def show_kilometres(reader: Reader, study: str) -> None:
    rows = reader.frame(
        """SELECT * EXCLUDE geojson, sum(expected_fatalities_per_year) OVER () AS whole, count(*) OVER () AS listed
        FROM pipeline_kilometres WHERE study = ?
        ORDER BY ratio DESC NULLS LAST, expected_fatalities_per_year DESC LIMIT ?""",
        study,
        _MOST_KILOMETRES,
    ).filter(pl.col("expected_fatalities_per_year") > 0)
    if rows.is_empty() or rows["listed"][0] < 2:
        return
    heading("The worst kilometres")
    criterion, has_gaps = rows["criterion"][0], (rows["uncovered_km"] > 0).any()
    table(
        (
            {
                "Line": row["line"],
                "Segment": row["segment"],
                "Chainage (km)": _chainage(row),
                **({f"Ratio to {criterion}": badge(row["verdict"], ratio_figure(row["ratio"]))} if criterion else {}),
                "Expected deaths a year": figure(row["expected_fatalities_per_year"]),
                "Share of the route's": f"{figure(100 * row['expected_fatalities_per_year'] / row['whole'], 2)}%",
                **({"Without population (km)": f"{row['uncovered_km']:.2f}"} if has_gaps else {}),
            }
            for row in rows.iter_rows(named=True)
        ),
        text_columns=("Segment",),
    )
    caption(
        f"The table pipeline_kilometres has all {rows['listed'][0]:,}. A boundary between two may cut a village in "
        "half, so the verdict rests on a kilometre that slides, whose ratio can be higher."
    )


@st.cache_resource(max_entries=4, show_spinner=False)
def _shapes(_reader: Reader, study: str, stamp: str) -> tuple[pl.DataFrame, Shapes, list[float], Shapes]:
    """Kept for as long as the study's inputs, whose `stamp` it is, stay the same."""
    kilometres = _reader.frame(f"SELECT *, {_POSITION} FROM pipeline_kilometres WHERE study = ?", study)
    contours = _reader.frame("SELECT risk_per_year, geojson FROM risk_contours WHERE study = ?", study)
    route, areas = (shapely.from_geojson(rows["geojson"].to_numpy()) for rows in (kilometres, contours))
    return kilometres.drop("geojson"), route, contours["risk_per_year"].to_list(), areas


def _beside(view: View, receptors: pl.DataFrame) -> Shapes:
    """Far receptors would shrink the contours to a line; the page lists them all."""
    places = receptors.select("x", "y").to_numpy()
    outside_m = np.abs(places - view.centre) * view.metres_per_unit - (view.half_width_m, view.half_height_m)
    return np.asarray(shapely.points(places[(outside_m < 500).all(axis=1)]))


def _places(worst: pl.DataFrame, kilometres: pl.DataFrame, receptors: pl.DataFrame) -> dict[str, tuple[float, float]]:
    ranked = kilometres.sort(
        "ratio", "expected_fatalities_per_year", descending=True, nulls_last=True, maintain_order=True
    )
    named = [
        *((f"The worst kilometre: {row['course']}", row) for row in worst.to_dicts()),
        *((f"Receptor {row['receptor']}", row) for row in receptors.head(_MOST_RECEPTORS).to_dicts()),
        *((f"{row['line']}, km {_chainage(row)}", row) for row in ranked.head(2000).to_dicts()),
    ]
    return {name: (row["x"], row["y"]) for name, row in named}


def _choose_view(study: str, places: dict[str, tuple[float, float]], on_earth: bool) -> View:
    where, how_wide = st.columns([3, 2], gap="large")
    place = where.selectbox("Place, worst first", list(places), key=f"place {study}")
    width_km = how_wide.select_slider("Width shown (km)", _WIDTHS_KM, 3, key=f"width {study}")
    return View(places[place], width_km * 500, width_km * 190, on_earth)


def _chainage(row: dict[str, Any]) -> str:
    return f"{row['start_km']:,.0f} to {round(row['end_km'], 2):,g}"


def _downloads(study: str, on_earth: bool) -> None:
    workspace = Workspace(sys.argv[1])
    with st.container(horizontal=True):
        for label, ending in (("Contours as GeoJSON", "geojson"), ("Map as GeoPackage", "gpkg"))[not on_earth :]:

            def content(ending: str = ending) -> bytes:
                return workspace.map_file(study, ending)

            st.download_button(label, content, f"{study}.{ending}", on_click="ignore")


def _people_inside(reader: Reader, study: str) -> None:
    rows = reader.frame(
        "SELECT * FROM exposed_people WHERE study = ? AND area_m2 > 0 ORDER BY risk_per_year DESC", study
    )
    differs = (rows["day_people"] != rows["night_people"]).any()
    counts = {"People by day": "day_people", "People by night": "night_people"} if differs else {"People": "people"}
    table(
        {
            "Chance of dying a year, at least": one_in(row["risk_per_year"]),
            "Area (km²)": figure(row["area_m2"] / 1e6),
            **{
                title: f"{row[column]:,.0f}" if not 0 < row[column] < 1 else "under 1"
                for title, column in counts.items()
            },
        }
        for row in rows.iter_rows(named=True)
    )


def _receptors(receptors: pl.DataFrame, on_earth: bool) -> None:
    axes = {"Latitude": "latitude", "Longitude": "longitude"} if on_earth else {"x (m)": "x_m", "y (m)": "y_m"}
    table(
        {
            "Receptor": row["receptor"],
            **{title: f"{row[column]:,.{5 if on_earth else 0}f}" for title, column in axes.items()},
            "People": None if row["people"] is None else f"{row['people']:,g}",
            "Chance of dying a year": figure(row["risk_per_year"]) if row["risk_per_year"] >= 1e-12 else "under 10⁻¹²",
            "That is": one_in(row["risk_per_year"]),
        }
        for row in receptors.head(_MOST_RECEPTORS).iter_rows(named=True)
    )
    if receptors.height > _MOST_RECEPTORS:
        caption(f"The {_MOST_RECEPTORS} most exposed of {receptors.height:,}; the table individual_risk has all.")
