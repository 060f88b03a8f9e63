import json

import pytest

from riskhouse.messages import codes_in, joined, msg, to_json
from riskhouse.workspace.urls import without_urls


def test_a_url_is_hidden_in_the_arguments_too_and_the_codes_stay():
    given = msg("test.inner", "but is {value}", value='"https://ann:SECRET@example.org/a"')
    hidden = without_urls(joined(["webhook", msg("test.outer", "it is wrong, {given}.", given=given)], ": "))
    assert hidden == 'webhook: it is wrong, but is "https://...".'
    assert list(codes_in(hidden)) == ["test.outer", "test.inner"]
    assert "SECRET" not in json.dumps(to_json(hidden))


@pytest.mark.parametrize(
    "text",
    [
        "see https://example.org/SECRET",
        msg("test.split", "see {table}.{key}", table="https://example", key="org/SECRET"),
        msg("test.tail", "see https://{rest}", rest=msg("test.rest", "example.org/{path}", path="SECRET")),
    ],
)
def test_a_url_that_spans_arguments_is_hidden_whole(text):
    assert to_json(without_urls(text)) == "see https://..."
