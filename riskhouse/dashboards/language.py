"""English and Korean. The English text is the key; `korean/*.toml` holds its translation."""

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from importlib.resources import files

LANGUAGES = {"en": "English", "ko": "한국어"}
LANGUAGE_KEY = "lang"
"""Its name in a page's address."""

_LANGUAGE = ContextVar("language", default="en")


def tr(english: str, /, **values: object) -> str:
    """The text in the reader's language, with its `{names}` filled in. Call it when drawing, not on import."""
    text = korean_texts().get(english, english) if language() == "ko" else english
    return text.format(**values) if values else text


def language() -> str:
    return _LANGUAGE.get()


@contextmanager
def speaking(code: str) -> Iterator[None]:
    token = _LANGUAGE.set(code)
    try:
        yield
    finally:
        _LANGUAGE.reset(token)


@cache
def korean_texts() -> dict[str, str]:
    catalogues = sorted(files(__package__).joinpath("korean").iterdir(), key=str)
    return {english: text for file in catalogues for english, text in tomllib.loads(file.read_text("utf-8")).items()}
