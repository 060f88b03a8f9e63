"""What the kinds declare agrees with their tables, their schemas and the Korean."""

import pytest

from riskhouse.models.kinds import KEY_RESULTS, KINDS, RESULT_TABLES
from riskhouse.presentation.language import korean_texts
from riskhouse.workspace.schemas import json_schema
from tests.release.interface import key_facts


@pytest.mark.parametrize("declared", KEY_RESULTS, ids=lambda declared: f"{declared.table.name}: {declared.quantity}")
def test_a_key_result_reads_declared_columns_and_has_its_korean(declared):
    parts = (declared.subject, declared.value, declared.unit, declared.word, declared.note, declared.where)
    assert {name for part in parts for name in part.meta.root_names()} <= declared.table.columns.keys()
    assert declared.table in RESULT_TABLES
    assert {declared.label or declared.quantity, *declared.word_labels.values()} <= korean_texts().keys()


def test_a_table_has_one_declaration_whose_key_is_among_its_columns():
    assert len({table.name for table in RESULT_TABLES}) == len(RESULT_TABLES)
    assert [table.name for table in RESULT_TABLES if not set(table.primary_key or ()) <= table.columns.keys()] == []


@pytest.mark.parametrize("name", KINDS)
def test_a_what_if_key_is_a_key_and_has_its_korean(name):
    kind, keys = KINDS[name], set(key_facts(name, json_schema(name)))
    assert kind.name == name
    assert {f"key {name}.{key}" for key in kind.what_if_keys} <= keys
    assert set(kind.what_if_keys.values()) <= korean_texts().keys()
