"""Names that are probably one name, spelt in two ways."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations

_BETWEEN_WORDS = re.compile(r"[\s_]+|(?<=[^\W\d])-(?=\w)")  # but not the sign of -5, or the dash of 1-5
_ENDING = re.compile(r"(?<=[a-z]{3})(?:e|s|es|ed|ing|ure|ion)$")
_SHORTEST_WITH_A_SLIP = 5


def near_pairs(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """They differ in case, in what parts their words, in a word's ending, or by one slip within a long word.

    A digit, a short word and a word's first and last letter tell things apart: car1 and car2, or pumpA and pumpB.
    """
    alike: dict[str, list[str]] = defaultdict(list)
    for name in dict.fromkeys(names):
        for spelling in dict.fromkeys(_spellings(name)):
            alike[spelling].append(name)
    return iter(dict.fromkeys(pair for group in alike.values() for pair in combinations(group, 2)))


def _spellings(name: str) -> Iterator[str]:
    """Two names that are a slip apart have one of these in common."""
    words = _BETWEEN_WORDS.split(unicodedata.normalize("NFKC", name).casefold())
    yield "".join(words)
    yield "".join(_ENDING.sub("", word) for word in words)
    for at, word in enumerate(words):
        if word.isascii() and word.isalpha() and len(word) >= _SHORTEST_WITH_A_SLIP:
            for cut in range(1, len(word) - 1):
                yield "".join([*words[:at], word[:cut], word[cut + 1 :], *words[at + 1 :]])
