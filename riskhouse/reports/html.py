"""A report as one HTML file, which runs no script and fetches nothing."""

import re
from html import escape
from importlib.resources import files

import jinja2

from riskhouse.presentation.language import language, tr
from riskhouse.presentation.markup import STYLE, as_html, sign
from riskhouse.reports.document import Figure, Report, ReportBlock
from riskhouse.reports.truncation import truncate_blocks
from riskhouse.reports.typesetting import CSS_FAMILIES


def as_page(report: Report) -> bytes:
    home = files(__package__)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters |= {"html": _html, "truncate_blocks": truncate_blocks, "sign": sign, "css_string": _css_string}
    template = environment.from_string((home / "report.html.jinja").read_text("utf-8"))
    style = STYLE + (home / "report.css").read_text("utf-8")
    page = template.render(report=report, language=language(), contents=tr("Contents"), style=style, fonts=CSS_FAMILIES)
    return page.encode()


def _html(block: ReportBlock) -> str:
    if isinstance(block, Figure):
        svg = re.sub(r' xmlns(:\w+)?="[^"]*"', "", block.svg, count=2)  # HTML needs no namespace
        return f'<figure role="img" aria-label="{escape(block.title)}">{svg}</figure>'
    return as_html(block)


def _css_string(text: str) -> str:
    return '"' + re.sub(r"[^\w .:-]", lambda found: f"\\{ord(found[0]):06x} ", text) + '"'
