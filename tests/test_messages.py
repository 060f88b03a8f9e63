"""Every warning and error has a code of its own, and a Korean text under that code."""

import ast
import json
import pickle
import re
from collections import defaultdict
from copy import deepcopy
from functools import cache
from pathlib import Path
from string import Formatter

import pytest

import riskhouse
from riskhouse.messages import code_of, codes_in, from_json, joined, msg, to_json
from riskhouse.presentation.language import korean_messages, localized, using_language
from riskhouse.text import listing

PACKAGE = Path(riskhouse.__file__).parent


@cache
def calls():
    """Each call of msg in the package, with its place."""
    return [
        (f"{file.relative_to(PACKAGE)}:{call.lineno}", call)
        for file in sorted(PACKAGE.rglob("*.py"))
        if "msg(" in (source := file.read_text("utf-8"))
        for call in ast.walk(ast.parse(source))
        if isinstance(call, ast.Call) and getattr(call.func, "id", None) == "msg"
    ]


def fields(template):
    return {(name, spec, conversion) for _, name, spec, conversion in Formatter().parse(template) if name is not None}


def templates():
    found = defaultdict(set)
    for _, call in calls():
        found[call.args[0].value].add(call.args[1].value)
    return found


def test_a_code_and_a_template_are_literals_and_each_field_is_given_once():
    def is_sound(call):
        if not all(isinstance(argument, ast.Constant) for argument in call.args):
            return False
        code, used = call.args[0].value, fields(call.args[1].value)
        return (
            re.fullmatch(r"[a-z_]+(\.[a-z0-9_]+)+", code)
            and sorted(name for name, _, _ in used) == sorted(str(keyword.arg) for keyword in call.keywords)
            and not any(conversion for _, _, conversion in used)
        )

    assert calls()
    assert [place for place, call in calls() if not is_sound(call)] == []


def test_a_code_has_one_wording():
    assert {code: wordings for code, wordings in templates().items() if len(wordings) > 1} == {}


def test_every_code_has_its_korean_and_no_other_has():
    assert sorted(templates().keys() ^ korean_messages().keys()) == []


def test_the_korean_has_the_same_fields_already_formatted():
    def differs(code, english):
        return {(name, "", None) for name, _, _ in fields(english)} != fields(korean_messages().get(code, ""))

    assert [code for code, (english, *_) in templates().items() if differs(code, english)] == []


def nested():
    inner = msg("test.inner", "{count:,} rows of {name}", count=1234, name="{0}")
    return joined([msg("test.outer", "Left out: {what}.", what=inner), None, "", "Plain."])


def test_a_message_reads_as_its_text():
    assert nested() == "Left out: 1,234 rows of {0}. Plain."
    assert (code_of(nested()), list(codes_in(nested()))) == ("test.outer", ["test.outer", "test.inner"])
    assert code_of("Plain.") is None


@pytest.mark.parametrize(
    "passed_on",
    [
        deepcopy,
        lambda text: pickle.loads(pickle.dumps(text)),
        lambda text: from_json(json.loads(json.dumps(to_json(text)))),
        lambda text: str(ValueError(text)),
    ],
)
def test_a_message_keeps_its_codes(passed_on):
    again = passed_on(nested())
    assert (again, list(codes_in(again))) == (nested(), ["test.outer", "test.inner"])
    assert again.arguments["0"].arguments["what"].arguments == {"count": "1,234", "name": "{0}"}


def test_a_message_is_translated_by_its_code_and_a_name_is_not():
    text = joined([listing(["Verdict", "{1}", "c"], most=2), "Verdict"], "; ")
    assert localized(text) == "Verdict, {1} and 1 more; Verdict"
    with using_language("ko"):
        assert localized(text) == "Verdict, {1} 외 1개; Verdict"
