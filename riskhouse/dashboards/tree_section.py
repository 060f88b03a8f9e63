"""An event tree and the weight of its branches, as the page of any study with a tree shows them."""

from collections.abc import Mapping
from typing import Any

import polars as pl
import streamlit as st

from riskhouse.dashboards.charts.tree import importance_chart, leaves_of, tree_chart
from riskhouse.dashboards.phrasing import figure, unit_name
from riskhouse.dashboards.study_page import study_link
from riskhouse.dashboards.widgets import caption, chart, heading, table
from riskhouse.warehouse.reading import Reader

_MOST_LEAVES = 48
_MOST_COLUMNS = 7
_MOST_BRANCHES_RANKED = 10

_BELOW = "SELECT * FROM event_tree_nodes WHERE study = ? AND node > ? AND first_path BETWEEN ? AND ?"
_GROWTH = f"""
    SELECT stage, count(*) - count(DISTINCT parent_node) AS new_leaves FROM ({_BELOW}) GROUP BY stage ORDER BY stage
"""
_DRAWN = f"""
    SELECT n.*, any_value(o.outcome) AS outcome, max(o.fatalities) AS fatalities
    FROM ({_BELOW} AND stage <= ?) n
    JOIN (FROM event_tree_outcomes WHERE study = $1) o ON o.path_number BETWEEN n.first_path AND n.last_path
    GROUP BY ALL ORDER BY n.node
"""


def show_initiator(reader: Reader, study: str) -> None:
    tree = reader.rows("SELECT * FROM event_trees WHERE study = ?", study)[0]
    if tree["initiator"] is None:
        caption("The study has no initiator, so the tree gives probabilities and no frequencies.")
        return
    links = reader.rows("SELECT * FROM linked_rates WHERE study = ? AND key LIKE 'initiator.%'", study)
    cells = {"Initiator": tree["initiator"], "Times a year": figure(tree["frequency_per_year"])}
    if (unit := tree["exposure_unit"]) != "year" or tree["exposure_per_year"] != 1:
        cells["Rate"] = f"{figure(tree['rate'])} per {(unit or 'unit').replace('_', '-')}"
        cells["Exposure a year"] = f"{figure(tree['exposure_per_year'], 4)} {unit_name(unit or '')}"
    for link in links:
        cells["From"] = study_link(link["rate_study"], "rate")
        cells["Evidence"] = f"{link['events']:,} incidents in {figure(link['exposure'], 4)} {unit_name(unit)}"
    table([cells], text_columns=list(cells))


def show_tree(reader: Reader, study: str) -> None:
    """As much of the tree as can be read. The reader opens what is folded, one branch after another."""
    paths = reader.rows("SELECT paths FROM event_trees WHERE study = ?", study)[0]["paths"]
    nodes = _drawn_below(reader, study, {"node": 0, "first_path": 1, "last_path": paths})
    if nodes.is_empty():
        return
    while folded := _folded(nodes):
        chosen = st.selectbox("Open a folded branch", folded, index=None, key=f"branch {study} {nodes['node'][0]}")
        if chosen is None:
            break
        nodes = _drawn_below(reader, study, folded[chosen])
    chart(tree_chart(nodes))
    red = " Red ones lead to deaths." if (nodes["fatalities"] > 0).any() else ""
    caption(f"The tree has {paths:,} paths. Each branch shows its probability, given all to its left.{red}")


def _drawn_below(reader: Reader, study: str, root: Mapping[str, Any]) -> pl.DataFrame:
    below = (study, root["node"], root["first_path"], root["last_path"])
    growth = reader.frame(_GROWTH, *below).head(_MOST_COLUMNS)
    fitting = growth.filter((pl.col("new_leaves").cum_sum() < _MOST_LEAVES) | (pl.int_range(pl.len()) == 0))
    return reader.frame(_DRAWN, *below, max(fitting["stage"], default=0))


def _folded(nodes: pl.DataFrame) -> dict[str, dict[str, Any]]:
    """The drawn leaves that stand for several paths, by the branches that lead to them."""
    routes: dict[int, str] = {}
    for node, parent, event, branch in nodes.select("node", "parent_node", "event", "branch").rows():
        routes[node] = f"{routes[parent]} > {event}: {branch}" if parent in routes else f"{event}: {branch}"
    return {
        routes[row["node"]]: row
        for row in leaves_of(nodes).filter(pl.col("last_path") > pl.col("first_path")).iter_rows(named=True)
    }


def show_importance(reader: Reader, study: str, subject: str) -> None:
    ranked = reader.frame(
        "SELECT * FROM branch_importance WHERE study = ? AND subject = ? AND reduction_if_never > 0 ORDER BY rank",
        study,
        subject,
    ).head(_MOST_BRANCHES_RANKED)
    if ranked.is_empty():
        return
    heading("Which branch matters most")
    top = ranked.row(0, named=True)
    caption(
        f"{top['event']}: {top['branch']}. Without it the expected deaths would fall by "
        f"{top['reduction_if_never']:.1%}; if it were certain, they would be {figure(top['factor_if_always'])} times "
        "as many."
    )
    picture, figures = st.columns(2, gap="large")
    with picture:
        chart(importance_chart(ranked))
    with figures:
        table(
            {
                "Branch": f"{row['event']}: {row['branch']}",
                "Share of the deaths": f"{row['share_of_deaths']:.1%}",
                "Saved if never": f"{row['reduction_if_never']:.1%}",
                "Factor if always": figure(row["factor_if_always"]),
            }
            for row in ranked.iter_rows(named=True)
        )
