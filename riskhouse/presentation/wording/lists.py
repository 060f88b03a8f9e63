"""Long lists, cut short."""

from collections.abc import Sequence

from riskhouse.presentation.language import tr


def few(names: Sequence[str], most: int = 4) -> str:
    listed = ", ".join(names[:most])
    return listed if len(names) <= most else tr("{names} and {count} more", names=listed, count=len(names) - most)


def some_sentences(sentences: Sequence[str], most: int) -> str:
    more = len(sentences) - most
    return " ".join([*sentences[:most], *([tr("And {count} more.", count=more)] if more > 0 else [])])
