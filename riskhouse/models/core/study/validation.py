"""Check a study's keys and values, and say what is wrong in the study file's own terms."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeVar, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from riskhouse.messages import about, joined, msg
from riskhouse.models import StudyRefusedError
from riskhouse.models.core.study.schema import Section
from riskhouse.text import did_you_mean, either, listing, quoted

S = TypeVar("S", bound=Section)
_MOST_PROBLEMS = 10

_TYPE_REQUIREMENTS = {
    "finite_number": msg("value.finite", "must be a finite number"),
    "float_type": msg("value.number", "must be a number, without quotes or a unit"),
    "int_type": msg("value.whole_number", "must be a whole number, without quotes"),
    "bool_type": msg("value.boolean", "must be true or false, without quotes"),
    "string_type": msg("value.text", "must be text in quotes"),
    "string_too_short": msg("value.not_empty", "must not be empty"),
    "list_type": msg("value.list", "must be a list, as in [...], or sections with double brackets, as in [[name]]"),
    "dict_type": msg("value.table", "must be a table, as in {{ key = value }}"),
    "model_type": msg("value.section", "must be a table: a section with single brackets, or {{ key = value }}"),
}


def validated(schema: type[S], keys: Mapping[str, Any], context: object = None) -> S:
    """The keys as an instance of the schema. Otherwise a refusal lists the first problems."""
    try:
        return schema.model_validate(keys, context=context)
    except ValidationError as error:
        problems = list(
            dict.fromkeys(joined([_explain(schema, one), _enclosing_items(keys, one)]) for one in error.errors())
        )
    if len(problems) > _MOST_PROBLEMS:
        problems[_MOST_PROBLEMS:] = [
            msg("key.more_problems", "There are {count} more such problems.", count=len(problems) - _MOST_PROBLEMS)
        ]
    raise StudyRefusedError(*problems)


def _explain(schema: type[Section], error: ErrorDetails) -> str:
    # Branches of a union are tagged <like this>, and are no keys.
    path = [step for step in error["loc"] if not str(step).startswith("<")]
    key = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in path).lstrip(".")
    if path[-1:] == ["[key]"]:
        table = key.removesuffix(f".{path[-2]}.[key]")
        key = msg("key.name_in_table", "{table}: a name", table=table)
    if error["type"] == "extra_forbidden":
        return msg(
            "key.unknown",
            "{key} is not a known key. {advice}",
            key=key,
            advice=_key_advice(schema, path or error["loc"]),
        )
    if error["type"] == "missing":
        return msg("key.missing", "{key} is missing. Add it.", key=key)
    if error["type"] == "value_error":
        return about(key, str(error["ctx"]["error"]))
    return msg(
        "key.wrong_value",
        "{key} {requirement}{given}.",
        key=key,
        requirement=_requirement(error),
        given=_given(error["input"]),
    )


def _requirement(error: ErrorDetails) -> str:
    """What pydantic found lacking in a value, as the predicate of a sentence about its key."""
    limits = error.get("ctx", {})
    match error["type"]:
        case "greater_than":
            return msg("value.more_than", "must be more than {limit:g}", limit=limits["gt"])
        case "greater_than_equal":
            return msg("value.at_least", "must be at least {limit:g}", limit=limits["ge"])
        case "less_than":
            return msg("value.less_than", "must be less than {limit:g}", limit=limits["lt"])
        case "less_than_equal":
            return msg("value.at_most", "must be at most {limit:g}", limit=limits["le"])
        case "string_too_long":
            return msg("value.text_too_long", "must have at most {limit} characters", limit=limits["max_length"])
        case "too_short":
            return msg("value.list_too_short", "must have at least {limit} in the list", limit=limits["min_length"])
        case "too_long":
            return msg("value.list_too_long", "must have at most {limit:,} in the list", limit=limits["max_length"])
        case "literal_error":
            return msg("value.one_of", "must be {choices}", choices=either(limits["expected"].rsplit(" or ", 1)))
    return _TYPE_REQUIREMENTS.get(error["type"]) or msg("value.refused", "is refused ({reason})", reason=error["msg"])


def _enclosing_items(keys: Mapping[str, Any], error: ErrorDetails) -> str:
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
    return msg("key.see_items", "See {items}.", items=", ".join(named)) if named else ""


def _key_advice(schema: type[Section], path: Sequence[int | str]) -> str:
    section = schema
    for step in path[:-1]:
        if step in section.model_fields:
            section = _section_in(section.model_fields[str(step)].annotation) or section
    if section is not schema and path[-1] in schema.model_fields:
        return msg("key.belongs_at_top", "It belongs at the top of the file, above the first [section].")
    if not section.model_fields:
        return msg("key.remove_it", "Remove it.")
    near = did_you_mean(str(path[-1]), section.model_fields)
    return near or msg("key.known_keys", "The keys here are {keys}.", keys=listing(section.model_fields))


def _section_in(annotation: Any) -> type[Section] | None:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)


def _given(value: object) -> str:
    if isinstance(value, list | dict):
        return ""
    shown = quoted(value[:60]) if isinstance(value, str) else str(value).lower()[:60]
    return msg("value.given", ", but is {value}", value=shown)
