"""Names that are probably one name, spelt in two ways."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations

_BETWEEN_WORDS = re.compile(r"[\s_]+|(?<=[^\W\d])-(?=\w)")  # but not the sign of -5, or the dash of 1-5
_ENDING = re.compile(r"(?<=[a-z]{3})(?:e|s|es|ed|ing|ure|ion)$")
_SHORTEST_WITH_A_TYPO = 5


def near_pairs(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Pairs of names that differ only in case, separators, a word's ending, or one typo within a long word.

    A digit, a short word and a word's first and last letter tell things apart: car1 and car2, or pumpA and pumpB.
    """
    alike: dict[str, list[str]] = defaultdict(list)
    for name in dict.fromkeys(names):
        for spelling in dict.fromkeys(_spellings(name)):
            alike[spelling].append(name)
    return iter(dict.fromkeys(pair for group in alike.values() for pair in combinations(group, 2)))


def _spellings(name: str) -> Iterator[str]:
    """A name's normal forms. Two names that are a typo apart have one in common."""
    words = _BETWEEN_WORDS.split(unicodedata.normalize("NFKC", name).casefold())
    yield "".join(words)
    yield "".join(_ENDING.sub("", word) for word in words)
    for at, word in enumerate(words):
        if word.isascii() and word.isalpha() and len(word) >= _SHORTEST_WITH_A_TYPO:
            for cut in range(1, len(word) - 1):
                yield "".join([*words[:at], word[:cut], word[cut + 1 :], *words[at + 1 :]])
