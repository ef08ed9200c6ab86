"""The reference of study keys, from the study's JSON schema."""

import json
from collections.abc import Iterator
from typing import Any

Schema = dict[str, Any]

_HEADING = """\
# Study keys

Every key of a study file, made from the settings by `make generated`. A dot stands for one level of
indentation, and `[]` for each entry of a list or mapping. Paths are relative to the study file.
"""
_TYPES = {"string": "text", "integer": "whole number", "boolean": "true or false"}


def key_reference(schema: Schema) -> str:
    definitions, keys = schema["$defs"], schema["properties"]
    groups = {key: models[0] for key, field in keys.items() if (models := _models(field))}
    plain = {"properties": {key: field for key, field in keys.items() if key not in groups}}
    pages = [_HEADING, _table(plain, definitions)]
    for group, (name, _) in groups.items():
        pages += [
            f"## {group}\n\n{keys[group]['description']}\n",
            _table(definitions[name], definitions),
        ]
    return "\n".join(pages)


def _table(model: Schema, definitions: Schema) -> str:
    rows = [
        "| Key | Value | Default | Meaning |",
        "|---|---|---|---|",
        *_rows(model, definitions, ""),
    ]
    return "\n".join(rows) + "\n"


def _rows(model: Schema, definitions: Schema, prefix: str) -> Iterator[str]:
    for key, field in model["properties"].items():
        inner, default = _models(field), field.get("default")
        shown = (
            ""
            if default in (None, "", [], {}) or inner
            else f"`{json.dumps(default)}`".replace('"', "")
        )
        shown = "required" if key in model.get("required", ()) else shown
        meaning = " ".join(field.get("description", "").split()).replace("|", "\\|")
        yield f"| `{prefix}{key}` | {_kind(field)} | {shown} | {meaning} |"
        for name, many in dict(inner).items():
            yield from _rows(definitions[name], definitions, f"{prefix}{key}{'[]' * many}.")


def _models(field: Any, many: bool = False) -> list[tuple[str, bool]]:
    """The groups of keys inside a field, and whether there are several of each."""
    if not isinstance(field, dict):
        return []
    if "$ref" in field:
        return [(field["$ref"].rpartition("/")[2], many)]
    found = [
        m for choice in field.get("anyOf", field.get("oneOf", ())) for m in _models(choice, many)
    ]
    return (
        found + _models(field.get("items"), True) + _models(field.get("additionalProperties"), True)
    )


def _kind(field: Schema) -> str:
    if choices := field.get("anyOf", field.get("oneOf")):
        return " or ".join(dict.fromkeys(_kind(c) for c in choices if c.get("type") != "null"))
    if values := field.get("enum") or ("const" in field and [field["const"]]):
        return ", ".join(f"`{value}`" for value in values)
    kind = field.get("format") or field.get("type", "keys")
    if kind == "array":
        return f"list of {_kind(field['items'])}" if field.get("items") else "list"
    return "mapping" if kind == "object" else _TYPES.get(kind, kind)
