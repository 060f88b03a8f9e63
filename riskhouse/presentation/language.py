"""English and Korean. A page's text is translated by its English, and a warning or an error by its code."""

import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from importlib import import_module
from pathlib import Path

from riskhouse.messages import JOINED, CodedText

LANGUAGES = {"en": "English", "ko": "한국어"}
LANGUAGE_KEY = "lang"
"""The language's name in a page's address."""

_LANGUAGE = ContextVar("language", default="en")
_STORED: ContextVar[Mapping[str, str] | None] = ContextVar("stored_messages", default=None)


def tr(english: str, /, **values: object) -> str:
    """The text in the reader's language, with its `{names}` filled in. Call it when drawing, not on import."""
    text = korean_texts().get(english, english) if language() == "ko" else english
    return text.format(**values) if values else text


def localized(message: str) -> str:
    """A warning or an error in the reader's language, as plain text. One without a known code stays in English."""
    if not isinstance(message, CodedText):
        message = (_STORED.get() or {}).get(message, message)
    if language() == "en" or not isinstance(message, CodedText):
        return str.__str__(message)
    arguments = {name: localized(argument) for name, argument in message.arguments.items()}
    if message.code == JOINED:
        return arguments.pop("separator").join(arguments.values())
    try:
        return korean_messages()[message.code].format_map(arguments)
    except KeyError:  # stored by a version that had other codes or arguments
        return str.__str__(message)


def language() -> str:
    return _LANGUAGE.get()


@contextmanager
def using_language(code: str, stored: Mapping[str, str] | None = None) -> Iterator[None]:
    """Translate into this language. `stored` gives the texts that were read from a warehouse their codes back."""
    tokens = _LANGUAGE.set(code), _STORED.set(stored)
    try:
        yield
    finally:
        _LANGUAGE.reset(tokens[0])
        _STORED.reset(tokens[1])


@cache
def korean_texts() -> dict[str, str]:
    """The Korean of the pages' texts, by their English."""
    return _merged(catalogues("korean/*.toml", "*/korean.toml"))


@cache
def korean_messages() -> dict[str, str]:
    """The Korean templates of the warnings and errors, by their codes."""
    return _merged(catalogues("korean/messages/*.toml", "*/korean_messages.toml"))


def catalogues(shared: str, of_kinds: str) -> list[Path]:
    """The files that match one pattern in this package, or the other in `kinds`."""
    kinds = import_module(f"{__package__}.kinds").__path__
    return sorted([*Path(__file__).parent.glob(shared), *(file for at in kinds for file in Path(at).glob(of_kinds))])


def _merged(files: list[Path]) -> dict[str, str]:
    return {key: text for file in files for key, text in tomllib.loads(file.read_text("utf-8")).items()}
