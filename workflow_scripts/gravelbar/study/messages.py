"""Pydantic's findings as sentences with the key, the value and the fix."""

from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

_FIXES = {
    "model_type": "should be a group of keys, each indented on its own line",
    "dict_type": "should be a group of keys, each indented on its own line",
    "float_parsing": "should be a number. Write it without a unit, with a decimal point",
    "int_parsing": "should be a whole number. Write it without a unit",
    "string_type": "should be text. Put it in quotes",
    "list_type": "should be a list. Write it in square brackets",
    "bool_parsing": "should be true or false",
    "date_from_datetime_parsing": "should be a date. Write it as YYYY-MM-DD",
}


def explain(
    error: ValidationError, model: type[BaseModel], data: Any, prefix: Sequence[str] = ()
) -> list[str]:
    problems = []
    for finding in error.errors():
        keys = _keys_in(data, finding["loc"], finding["type"] == "missing")
        where = ".".join(map(str, [*prefix, *keys])) or "the study"
        problems.append(f"{where}: {_sentence(finding, keys, model)}")
    return list(dict.fromkeys(problems))


def _sentence(finding: Mapping[str, Any], keys: list[Any], model: type[BaseModel]) -> str:
    kind, value = finding["type"], finding["input"]
    if kind == "extra_forbidden":
        known = list(_fields_at(model, keys[:-1]))
        close = get_close_matches(str(keys[-1]).lower(), known, 1)
        fix = f"Did you mean `{close[0]}`?" if close else f"Use one of {', '.join(known)}."
        return f"unknown key (set to {_shown(value)}). {fix}"
    if kind == "missing":
        field = _fields_at(model, keys[:-1]).get(keys[-1])
        return f"is missing. Add it: {(field and field.description) or 'see the reference.'}"
    message = finding["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
    message = _FIXES.get(kind, message)
    return f"{message}." if isinstance(value, dict) else f"{_shown(value)}: {message}."


def _shown(value: Any) -> str:
    text = "nothing" if value is None else repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 80 else f"{text[:77]}..."


def _keys_in(data: Any, location: Sequence[Any], missing: bool) -> list[Any]:
    """The location without the labels that Pydantic adds for the branches of a union."""
    keys = []
    for key in location:
        in_list = isinstance(data, list) and isinstance(key, int)
        if in_list or (isinstance(data, dict) and key in data):
            keys.append(key)
            data = data[key]
    return [*keys, location[-1]] if missing else keys


def _fields_at(model: type[BaseModel], keys: Sequence[Any]) -> dict[str, Any]:
    fields = dict(model.model_fields)
    for key in keys:
        # Any other key is a river's name or a place in a list.
        if key in fields:
            inner = _models_in(fields[key].annotation)
            fields = {name: field for m in inner for name, field in m.model_fields.items()}
    return fields


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
