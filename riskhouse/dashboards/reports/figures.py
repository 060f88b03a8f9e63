"""Charts as SVG, drawn once for whichever file they go into."""

import re

import altair as alt
import vl_convert

from riskhouse.dashboards.blocks import Chart
from riskhouse.dashboards.reports.document import Figure, legible
from riskhouse.dashboards.reports.fonts import CSS_FAMILIES

WIDTH_PX = 720
_TEXT, _FAINT = "#33383f", "#e4e7eb"
_LABELS = {"labelFontSize": 12, "labelColor": _TEXT, "titleFontSize": 12, "titleColor": _TEXT, "titleFontWeight": 400}
_CONFIG = {
    "font": CSS_FAMILIES,
    "aria": False,
    "background": "white",
    "view": {"stroke": None, "continuousHeight": 300},
    "axis": {**_LABELS, "gridColor": _FAINT, "domainColor": "#aab0b8", "tickColor": "#aab0b8", "titlePadding": 8},
    "legend": _LABELS,
}


def drawn(chart: Chart, title: str, name: str) -> Figure:
    """`name` sets its clip paths apart from those of the other charts in one HTML file."""
    with alt.data_transformers.enable("default", max_rows=None):
        specification = chart.figure.to_dict(validate=False)
    has_height = isinstance(specification.get("height"), int | float)
    specification |= {"width": WIDTH_PX, "autosize": {"type": "fit" if has_height else "fit-x", "contains": "padding"}}
    # A control character in a label aborts the converter, and the whole process with it.
    svg = vl_convert.vegalite_to_svg(legible(specification), config=_CONFIG, allowed_base_urls=[])
    width, height = (
        float(re.findall(rf' {size}="([\d.]+)"', svg[: svg.index(">")])[0]) for size in ("width", "height")
    )
    return Figure(re.sub(r"<[^>]+>", lambda tag: _tidied(tag[0], name), svg), width, height, title)


def _tidied(tag: str, name: str) -> str:
    """Tags hold no text of a user's, since the labels for screen readers are off."""
    return re.sub(r"(\.\d{3})\d+", r"\1", re.sub(r'( id="|url\(#)', rf"\g<1>{name}-", tag))
