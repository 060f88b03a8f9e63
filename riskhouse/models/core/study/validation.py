"""Check a study's keys and values, and say what is wrong in the study file's own terms."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeVar, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from riskhouse.models import StudyRefusedError
from riskhouse.models.core.study.schema import Section
from riskhouse.text import listing, quoted, suggestion

S = TypeVar("S", bound=Section)
_MOST_PROBLEMS = 10

_REQUIREMENTS = {
    "greater_than": "must be more than {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than": "must be less than {lt:g}",
    "less_than_equal": "must be at most {le:g}",
    "finite_number": "must be a finite number",
    "float_type": "must be a number, without quotes or a unit",
    "int_type": "must be a whole number, without quotes",
    "bool_type": "must be true or false, without quotes",
    "string_type": "must be text in quotes",
    "string_too_short": "must not be empty",
    "string_too_long": "must have at most {max_length} characters",
    "list_type": "must be a list, as in [...], or sections with double brackets, as in [[name]]",
    "dict_type": "must be a table, as in {{ key = value }}",
    "model_type": "must be a table: a section with single brackets, or {{ key = value }}",
    "too_short": "must have at least {min_length} in the list",
    "too_long": "must have at most {max_length:,} in the list",
    "literal_error": "must be {expected}",
}


def validated(schema: type[S], keys: Mapping[str, Any], context: object = None) -> S:
    try:
        return schema.model_validate(keys, context=context)
    except ValidationError as error:
        problems = list(dict.fromkeys(_explain(schema, one) + _whose(keys, one) for one in error.errors()))
    if len(problems) > _MOST_PROBLEMS:
        problems[_MOST_PROBLEMS:] = [f"There are {len(problems) - _MOST_PROBLEMS} more such problems."]
    raise StudyRefusedError(*problems)


def _explain(schema: type[Section], error: ErrorDetails) -> str:
    # Branches of a union are tagged <like this>, and are no keys.
    path = [step for step in error["loc"] if not str(step).startswith("<")]
    key = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in path).lstrip(".")
    if path[-1:] == ["[key]"]:
        key = f"{key.removesuffix(f'.{path[-2]}.[key]')}: a name"
    if error["type"] == "extra_forbidden":
        return f"{key} is not a known key. {_key_advice(schema, path or error['loc'])}"
    if error["type"] == "missing":
        return f"{key} is missing. Add it."
    if error["type"] == "value_error":
        reason = str(error["ctx"]["error"])
        return f"{key}: {reason}" if key else reason
    requirement = _REQUIREMENTS.get(error["type"], "").format(**error.get("ctx", {})) or f"is refused ({error['msg']})"
    return f"{key} {requirement}{_given(error['input'])}."


def _whose(keys: Mapping[str, Any], error: ErrorDetails) -> str:
    """The names of the [[sections]] around a fault, since nobody counts them."""
    named: list[str] = []
    value: Any = keys
    for section, step in pairwise(("", *error["loc"])):
        if isinstance(value, list) and isinstance(step, int):
            value = value[step]
            if isinstance(value, dict) and isinstance(name := value.get("name"), str) and name.strip():
                named.append(f"{section} {quoted(name[:60])}")
        elif isinstance(value, dict):
            value = value.get(step)
    return f" See {', '.join(named)}." if named else ""


def _key_advice(schema: type[Section], path: Sequence[int | str]) -> str:
    section = schema
    for step in path[:-1]:
        if step in section.model_fields:
            section = _section_in(section.model_fields[str(step)].annotation) or section
    if section is not schema and path[-1] in schema.model_fields:
        return "It belongs at the top of the file, above the first [section]."
    if not section.model_fields:
        return "Remove it."
    advice = suggestion(str(path[-1]), section.model_fields)
    return advice if advice.startswith("Did") else f"The keys here are {listing(section.model_fields)}."


def _section_in(annotation: Any) -> type[Section] | None:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)


def _given(value: object) -> str:
    if isinstance(value, list | dict):
        return ""
    return f", but is {quoted(value[:60]) if isinstance(value, str) else str(value).lower()[:60]}"
