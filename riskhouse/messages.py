"""Warnings and errors with a code and arguments, by which they are grouped, tested and translated."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from string import Formatter
from typing import Any

JOINED = "joined"
"""The code of a text that only strings others together. Its arguments are "separator", "0", "1" and so on."""


class CodedText(str):
    """An English message that knows its code and its arguments. Any string operation on it gives plain text."""

    code: str
    arguments: Mapping[str, str]
    """Each as it stands in the text. One may be a CodedText itself."""

    def __new__(cls, english: str, code: str, arguments: Mapping[str, str]) -> CodedText:
        text = super().__new__(cls, english)
        text.code, text.arguments = code, arguments
        return text

    def __getnewargs__(self) -> tuple[str, str, Mapping[str, str]]:  # type: ignore[override]
        return str.__str__(self), self.code, self.arguments

    def __str__(self) -> str:
        return self  # so that str(error) keeps the code of the error's message


def msg(code: str, template: str, /, **values: object) -> CodedText:
    """A message from a template as for `str.format`. Give the code and the template as literals.

    The code, such as "rate.few_events", names the area and the matter. It stays when the wording changes.
    """
    english, arguments = "", {}
    for literal, name, spec in _fields(template):
        english += literal
        if name:
            value = values[name]
            arguments[name] = value if isinstance(value, CodedText) and not spec else format(value, spec)
            english += arguments[name]
    return CodedText(english, code, arguments)


def joined(parts: Iterable[object], separator: str = " ") -> str:
    """Like `str.join`, but parts that are empty or None are left out, and the others keep their codes."""
    texts = [str(part) for part in parts if part is not None and part != ""]
    if len(texts) == 1:
        return texts[0]
    if not any(isinstance(text, CodedText) for text in (separator, *texts)):
        return separator.join(texts)
    arguments = {"separator": separator, **{str(at): text for at, text in enumerate(texts)}}
    return CodedText(separator.join(texts), JOINED, arguments)


def about(subject: object, text: object) -> str:
    """A message led by the file, study or key that it is about, as "subject: text"."""
    return joined([subject, text], ": ")


def code_of(text: str) -> str | None:
    """The message's code; that of its first coded part if it joins several; None for plain text."""
    return next(codes_in(text), None)


def codes_in(text: str) -> Iterator[str]:
    """The codes of a message and of all the messages within it, the outermost first."""
    if isinstance(text, CodedText):
        if text.code != JOINED:
            yield text.code
        for argument in text.arguments.values():
            yield from codes_in(argument)


def to_json(text: str) -> Any:
    """A message as JSON data, which `from_json` reads back. Plain text stays a string."""
    if not isinstance(text, CodedText):
        return text
    arguments = {name: to_json(argument) for name, argument in text.arguments.items()}
    return {"text": str.__str__(text), "code": text.code, "arguments": arguments}


def from_json(data: Any) -> str:
    if isinstance(data, str):
        return data
    return CodedText(data["text"], data["code"], {name: from_json(one) for name, one in data["arguments"].items()})


def as_columns(text: str) -> dict[str, str | None]:
    """The columns `code` and `arguments` that stand beside a message in a table. Both are null for plain text."""
    if not isinstance(text, CodedText):
        return {"code": None, "arguments": None}
    return {"code": text.code, "arguments": json.dumps(to_json(text)["arguments"], ensure_ascii=False)}


def from_columns(text: str, code: str | None, arguments: str | None) -> str:
    return from_json({"text": text, "code": code, "arguments": json.loads(arguments)}) if arguments else text


@cache
def _fields(template: str) -> list[tuple[str, str | None, str]]:
    return [(literal, name, spec or "") for literal, name, spec, _ in Formatter().parse(template)]
