"""The three writers, on reports made by hand."""

import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import altair as alt
import polars as pl
import pypdf
import pytest
import typst
from hypothesis import given
from hypothesis import strategies as st

from riskhouse import RiskhouseError, RiskhouseWarning
from riskhouse.presentation.blocks import Badge, Caption, Chart, Heading, Link, Notice, Table, Tile, Tiles
from riskhouse.reports import figures, typesetting
from riskhouse.reports.document import Chapter, Report, escape_control_characters
from riskhouse.reports.figures import drawing
from riskhouse.reports.html import as_page
from riskhouse.reports.pdf import as_pdf
from riskhouse.reports.result_tables import Column, ResultTable
from riskhouse.reports.workbook import as_workbook, sheet_names
from tests.reports.reading import SUFFIXES, Page, cells, pdf_pages, squeezed, text_of, workbook

TEXTS = [
    "<script>alert(1)</script>",
    "</svg><img src=x>",
    "[a](https://example.org)",
    "=1+1",
    "{=1+1}",
    "<r><t>rich</t></r>",
    '#read("report.typ")',
    "$x^2$ @ref <label> // *b* _i_",
    "{{ 7*7 }} \\u0001 &amp;",
    'x id="y url(#z) 0.123456',
]
WRITERS = {"html": as_page, "pdf": as_pdf, "xlsx": lambda report: as_workbook(report, [])}


def report_of(*blocks, title="A study"):
    chapters = [Chapter("findings", "Findings", "", [], []), Chapter("study-1", title, "Rates", [], blocks)]
    return escape_control_characters(
        Report("Report", title, [("Run", "7")], [], "Holds synthetic data", "Run 7 of today", chapters)
    )


def drawn(*charts):
    with drawing() as draw:
        return [draw(chart, TEXTS[0]).result() for chart in charts]


def bars(*labels):
    rows = pl.DataFrame({"label": labels, "count": 1})
    return Chart(alt.Chart(rows).mark_bar().encode(x="count:Q", y=alt.Y("label:N").axis(labelLimit=400)))


def everywhere(text):
    rows = [{"name": text, text: Badge("error", text), "link": Link(text, "#study-1")}]
    tiles = Tiles([Tile(text, text, text)])
    return [Heading(text), Notice("warning", text, text), Caption(text), Table(rows), tiles]


@pytest.fixture(scope="module")
def marked_up():
    blocks = [block for text in TEXTS for block in everywhere(text)]
    report = report_of(*blocks, *drawn(bars(*TEXTS)), title=TEXTS[0])
    return {suffix: write(report) for suffix, write in WRITERS.items()}


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_markup_is_shown_as_it_was_typed_in_every_part_and_in_a_chart(marked_up, suffix):
    text = text_of(marked_up[suffix], suffix)
    times = 11 if suffix == "xlsx" else 12  # a workbook's chart is a picture
    assert [typed for typed in TEXTS if text.count(squeezed(typed)) < times] == []


def test_markup_makes_no_element_formula_or_link(marked_up):
    tags = Page(marked_up["html"]).tags
    assert {"script", "img", "label", "r"} & {tag for tag, _ in tags} == set()
    assert {attributes["href"] for tag, attributes in tags if tag == "a"} == {"#findings", "#study-1"}
    book = workbook(marked_up["xlsx"])
    assert {cell.data_type for cell in cells(book)} == {"s"}
    assert {cell.hyperlink.target for cell in cells(book) if cell.hyperlink} == {None}
    assert b"/URI" not in marked_up["pdf"]


@pytest.mark.parametrize("suffix", ["html", *(pytest.param(one, marks=pytest.mark.long) for one in ("pdf", "xlsx"))])
def test_control_characters_are_spelt_out(suffix):
    text = "a\x00b\x1b\u202ec\uffff"
    content = WRITERS[suffix](report_of(*everywhere(text), *drawn(bars(text)), title=text))
    assert text_of(content, suffix).count("a[U+0000]b[U+001B][U+202E]c[U+FFFF]") >= 12


def test_a_chart_fetches_nothing():
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        chart = alt.Chart(f"http://127.0.0.1:{server.server_port}/rows.json").mark_bar().encode(x="count:Q")
        try:
            with pytest.raises(RiskhouseError, match="not allowed"):
                drawn(Chart(chart))
        finally:
            server.shutdown()
    assert asked == []


def test_a_converter_that_dies_is_an_error_and_no_hang(monkeypatch):
    monkeypatch.setattr(figures, "_CONVERTER", [sys.executable, "-c", "pass"])
    with pytest.raises(RiskhouseError, match="the converter stopped"):
        drawn(bars("a"))


def test_charts_in_one_page_do_not_share_clip_paths():
    chart = Chart(alt.Chart(pl.DataFrame({"x": [1]})).mark_point(clip=True).encode(x="x:Q"))
    tags = Page(as_page(report_of(*drawn(chart, chart)))).tags
    ids = [attributes["id"] for tag, attributes in tags if tag == "clippath"]
    assert len(set(ids)) == len(ids) == 2
    assert {attributes["clip-path"] for _, attributes in tags if "clip-path" in attributes} == {
        f"url(#{id})" for id in ids
    }


def test_a_long_table_repeats_its_head_and_says_where_it_is_cut():
    report = report_of(Table([{"Receptor": f"house-{number}.", "People": number} for number in range(1, 551)]))
    pages = pdf_pages(as_pdf(report))
    assert all("Receptor" in page for page in pages if "house-" in page)
    assert all("Holds synthetic data" in page and "Run 7 of today" in page for page in pages)
    assert f"5 / {len(pages)}" in pages[4]
    for text in (squeezed("".join(pages)), text_of(as_page(report), "html")):
        assert ("house-500." in text, "house-501." in text, "first500of550rows" in text) == (True, False, True)
    assert "house-550." in text_of(as_workbook(report, []), "xlsx")


@pytest.mark.long
def test_long_words_and_wide_tables_stay_on_the_page(tmp_path):
    wide = Table([{f"Measurement{column}": "1,234,567" for column in range(14)}])
    (tmp_path / "r.pdf").write_bytes(as_pdf(report_of(*everywhere("W" * 300), wide, title="W" * 200)))
    starts = []

    def note(text, page_matrix, text_matrix, *_):
        if text.strip():
            starts.append(text_matrix[4] * page_matrix[0] + page_matrix[4])

    pages = pypdf.PdfReader(tmp_path / "r.pdf").pages
    lines = [line for page in pages for line in page.extract_text(visitor_text=note).splitlines()]
    assert max(starts) < 545  # the right margin, in points
    assert max(line.count("W") for line in lines) < 80  # more do not fit between the margins
    assert sum(line.count("1,234,567") for line in lines) == 14


def test_shown_figures_become_numbers_and_names_do_not():
    shown = ["1,230", "0.0120", "1.23 × 10⁻⁶", "56.3%", "007", "1 – 2", 5]
    sheet = workbook(as_workbook(report_of(Table([{"Year": "2020", "Value": text} for text in shown])), []))["A study"]
    rows = list(sheet.iter_rows(min_row=4, max_col=2, values_only=True))
    assert rows == [("2020", value) for value in (1230, 0.012, 1.23e-6, 0.563, "007", "1 – 2", 5)]


@pytest.mark.parametrize(
    ("name", "meaning", "heading"),
    [
        ("frequency_per_km_year", "", "Frequency (per km-year)"),
        ("air_speed_m_per_s", "", "Air speed (m/s)"),
        ("per_km", "Whether it is stated per km.", "Per km"),
        ("p95", "The 95th percentile, in accidents a year with n or more deaths.", "P95 (in accidents a year)"),
        ("latitude", "Degrees north.", "Latitude (degrees)"),
    ],
)
def test_a_heading_has_its_unit(name, meaning, heading):
    assert Column(name, meaning).heading == heading


def test_a_result_table_says_what_excel_cannot_hold():
    columns = [Column("note", ""), Column("distance_m", ""), Column("rate", "Events per exposure_unit.")]
    rows = pl.DataFrame({"note": ["x" * 40_000, "=1+1"], "distance_m": [1 / 3, None], "rate": [1e-300, 0.0]})
    book = workbook(as_workbook(report_of(), [ResultTable("distances", "", columns, rows, 2_000_000)]))
    head, first, second = book["distances"].iter_rows(values_only=True)
    assert head[:3] == ("Note", "Distance (m)", "Rate (per exposure unit)")
    assert "first 2 of 2,000,000 rows" in head[-1]
    assert any("first 2 of 2,000,000 rows" in str(cell.value) for cell in book["Contents"]["A"])
    assert (len(first[0]), first[0].endswith("[cut from 40,000 characters]")) == (32_767, True)
    assert (first[1:3], second[:3]) == ((1 / 3, 1e-300), ("=1+1", None, 0))
    assert (book["distances"]["A3"].data_type, book["distances"].freeze_panes) == ("s", "B2")


@given(st.lists(st.text("aA'[:/ 가\U0001f600", max_size=40) | st.sampled_from(["History", "x" * 40]), max_size=12))
def test_sheet_names_are_valid_and_distinct(wanted):
    names = sheet_names(wanted)
    assert len({name.lower() for name in names} - {"history"}) == len(wanted)
    assert all(0 < len(name.encode("utf-16-le")) <= 62 and not set(name) & set("[]:*?/\\'") for name in names)


def test_korean_without_a_font_is_refused_but_for_html(monkeypatch):
    monkeypatch.setattr(typesetting, "installed_fonts", lambda: typst.Fonts(include_system_fonts=False))
    report = report_of(*drawn(bars("부식")))
    for suffix in ("pdf", "xlsx"):
        with pytest.raises(RiskhouseError, match="fonts-noto-cjk"):
            WRITERS[suffix](report)
    assert "부식" in text_of(as_page(report), "html")


def test_any_other_character_without_a_font_is_warned_of():
    with pytest.warns(RiskhouseWarning, match="boxes"):
        assert "before" in text_of(as_pdf(report_of(Caption("before \U0005abcd"))), "pdf")
