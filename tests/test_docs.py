"""The manual's examples run, and its generated page is current."""

import re
import runpy
import tomllib
from pathlib import Path

import pytest

from riskhouse.models.curves.criteria import built_in_criteria
from riskhouse.models.kinds import parse_study
from tests.samples import PIPELINE_STUDY

DOCS = Path(__file__).parents[1] / "docs"


def examples(language):
    pages = "".join(page.read_text("utf-8") for page in sorted(DOCS.glob("*.md")))
    return re.findall(rf"```{language}\n(.*?)```", pages, re.DOTALL)


@pytest.mark.parametrize("sql", examples("sql"), ids=lambda _: "")
def test_sql_examples_give_rows(demo, sql):
    assert demo.query(sql).height > 0


@pytest.mark.parametrize("text", examples("toml"), ids=lambda _: "")
def test_study_examples_are_valid(text):
    keys = tomllib.loads(text if text.startswith("kind") else PIPELINE_STUDY + text)
    assert parse_study(keys).kind == keys["kind"]


def test_every_built_in_criterion_is_listed():
    page = (DOCS / "risk-curves.md").read_text("utf-8")
    assert [name for name in built_in_criteria() if f"`{name}`" not in page] == []


def test_the_data_dictionary_is_current():
    assert runpy.run_path(str(DOCS / "write_tables.py"))["page"]() == (DOCS / "tables.md").read_text("utf-8")


def test_the_list_of_keys_is_current():
    assert runpy.run_path(str(DOCS / "write_keys.py"))["page"]() == (DOCS / "keys.md").read_text("utf-8")
