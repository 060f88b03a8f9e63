"""Reports read back, each by a library that did not write it."""

import io
from html.parser import HTMLParser

import openpyxl
import pypdf
import pytest

from riskhouse.reports.typesetting import can_draw_hangul

SUFFIXES = ["html", "pdf", "xlsx"]
needs_korean_font = pytest.mark.skipif(not can_draw_hangul(), reason="no font on this machine draws Korean")


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        if self.lasttag != "style":
            self.texts.append(text)


def pdf_pages(content):
    return [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages]


def workbook(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def cells(book):
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value is not None]


def squeezed(text):
    """Lines break where they will."""
    return "".join(text.split())


def text_of(content, suffix):
    if suffix == "xlsx":
        return squeezed("".join(str(cell.value) for cell in cells(workbook(content))))
    return squeezed("".join(pdf_pages(content) if suffix == "pdf" else Page(content).texts))
