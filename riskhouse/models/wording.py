"""Phrases that errors and warnings share."""

from collections.abc import Iterable
from difflib import get_close_matches
from itertools import groupby


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """The near matches of a misspelt name or, without any, the names to choose from."""
    names = sorted(set(known))
    folded = wrong.casefold()
    same = [name for name in names if name.casefold() == folded]
    longer = [name for name in names if folded and name.casefold().startswith(folded)]
    by_folded = {name.casefold(): name for name in reversed(names)}
    alike = [by_folded[match] for match in get_close_matches(folded, by_folded, n=3, cutoff=0.7)]
    if near := same or list(dict.fromkeys(longer + alike))[:3]:
        return f"Did you mean {' or '.join(map(quoted, near))}?"
    return f"Choose from {listing(map(quoted, names))}." if names else "There is none to choose from."


def quoted(text: object) -> str:
    return f'"{text}"'


def listing(items: Iterable[object], most: int = 12) -> str:
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def year_ranges(years: Iterable[int]) -> str:
    """2010-2012, 2015."""
    runs = [[year for _, year in run] for _, run in groupby(enumerate(sorted(set(years))), lambda at: at[1] - at[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs) or "no full year"
