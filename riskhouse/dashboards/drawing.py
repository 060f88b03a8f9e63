"""Blocks on a Streamlit page."""

import streamlit as st

from riskhouse.dashboards.blocks import Block, Chart
from riskhouse.dashboards.markup import as_html

_STYLE = """<style>
[data-testid="stMainBlockContainer"] { max-width: 1280px; padding-top: 5rem; }
.rh-notice { border-left: 4px solid var(--tone); border-radius: 4px; padding: .6rem .9rem; overflow-wrap: anywhere;
    background: color-mix(in srgb, var(--tone) 12%, transparent); }
.rh-scroll { overflow: auto; max-height: 34rem; }
.rh-table { width: 100%; border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; }
.rh-table th, .rh-table td { padding: .4rem .7rem; text-align: left; vertical-align: top;
    border-bottom: 1px solid #8884; }
.rh-table th { font-weight: 600; vertical-align: bottom; }
.rh-table .number { text-align: right; }
.rh-table td.number, .rh-table a { white-space: nowrap; }
.rh-table td:first-child { min-width: 7.5rem; }
.rh-caption { font-size: .875rem; opacity: .75; margin: 0; }
h3.rh-heading { font-size: 1.6rem; font-weight: 600; margin: 1rem 0 0; }
h4.rh-heading { font-size: 1rem; font-weight: 600; margin: 0; }
</style>"""


def apply_style() -> None:
    st.html(_STYLE)


def draw(block: Block) -> None:
    if isinstance(block, Chart):
        st.altair_chart(block.figure, width="stretch")
    else:
        st.html(as_html(block))
