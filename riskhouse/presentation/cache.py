"""Costly answers, kept for as long as the warehouse that gave them is the one on show."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

from riskhouse.presentation.language import language
from riskhouse.warehouse.messages import stored_messages
from riskhouse.warehouse.reading import Reader

Answer = TypeVar("Answer")

_MOST_KEPT = 256
_VERSION = """
    SELECT path, (SELECT max(runs) FROM runs)::VARCHAR AS latest_run
    FROM duckdb_databases() WHERE database_name = current_database()
"""

_kept: OrderedDict[Hashable, Any] = OrderedDict()
_versions: WeakKeyDictionary[Reader, Hashable] = WeakKeyDictionary()
_lock = threading.Lock()


def remembered(question: Callable[..., Answer], reader: Reader, *arguments: Hashable) -> Answer:
    """`question(reader, *arguments)`, which must depend on nothing else, the reader's language included."""
    if reader not in _versions:
        _versions[reader] = tuple(reader.rows(_VERSION)[0].values())
    key = (question, arguments, _versions[reader])
    with _lock:
        if key in _kept:
            _kept.move_to_end(key)
            return cast(Answer, _kept[key])
    answer = question(reader, *arguments)
    with _lock:
        _kept[key] = answer
        if len(_kept) > _MOST_KEPT:
            _kept.popitem(last=False)
    return answer


def stored_codes(reader: Reader) -> Mapping[str, str]:
    """The warehouse's messages with their codes, for `speaking`. English needs none."""
    return {} if language() == "en" else remembered(stored_messages, reader)
