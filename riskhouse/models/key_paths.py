"""Keys named by their path, as `study_parameters` names them: `route.length_km`, `hole[2].diameter_mm`."""

import re
from collections.abc import Mapping, MutableMapping
from copy import deepcopy
from typing import Any

from riskhouse.models import StudyRefusedError
from riskhouse.models.wording import quoted, suggestion

_STEP = re.compile(r"([^.\[\]]+)(?:\[([^\]]+)\])?(?:\.(?!$)|$)")


def changed(keys: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of a study's keys with these values put in."""
    copy = deepcopy(dict(keys))
    for path, value in changes.items():
        put(copy, path, value)
    return copy


def put(keys: MutableMapping[str, Any], path: str, value: Any) -> None:
    """An item of a list is chosen by its number from 1, or by its name. None removes the key."""
    holder, key = holder_of(keys, path)
    if value is not None:
        holder[key] = value
    elif isinstance(key, int) or key in holder:
        del holder[key]


def holder_of(keys: MutableMapping[str, Any], path: str) -> tuple[Any, str | int]:
    steps = list(_STEP.finditer(path))
    if not path or "".join(step[0] for step in steps) != path:
        raise StudyRefusedError(f"{quoted(path)} is not the path of a key. Write it like hole[2].diameter_mm.")
    holder: Any = {"": keys}
    key: str | int = ""
    for step in steps:
        if isinstance(key, str) and key not in holder:
            holder[key] = {}
        holder, key = holder[key], step[1]
        if not isinstance(holder, MutableMapping):
            advice = "Choose one of its items, as in hole[2]." if isinstance(holder, list) else "Change it as a whole."
            raise StudyRefusedError(f"{path}: {path[: step.start() - 1]} is not a table of keys. {advice}")
        if step[2]:
            holder = holder.get(key)
            key = _position(holder, step[2], f"{path}: the study has no {path[: step.end(2) + 1]}.")
    return holder, key


def _position(items: object, chosen: str, problem: str) -> int:
    if not isinstance(items, list):
        raise StudyRefusedError(f"{problem} Only a list that the study gives has items.")
    if chosen.isdecimal() and 1 <= int(chosen) <= len(items):
        return int(chosen) - 1
    names = [str(item.get("name", "")) if isinstance(item, Mapping) else "" for item in items]
    if chosen in names:
        return names.index(chosen)
    advice = suggestion(chosen, names) if all(names) and not chosen.isdecimal() else f"Count from 1 to {len(items)}."
    raise StudyRefusedError(f"{problem} {advice}")
