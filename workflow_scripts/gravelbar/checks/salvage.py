"""What is sound in a faulty study file, so that its inputs can be checked all the same."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, get_args

from pydantic import TypeAdapter, ValidationError

from gravelbar.study.study import GROUPS, Study


def sound_areas(content: Any, file: Path) -> Iterator[tuple[str, str, Any, bool]]:
    """Group, name, settings, and whether those are valid. If not, what is missing is None."""
    content = content if isinstance(content, dict) else {}
    groups = {group: content[group] for group in GROUPS if isinstance(content.get(group), dict)}
    names = [str(name) for areas in groups.values() for name in areas]
    context = {"folder": file.absolute().parent, "names": names}
    for group, areas in groups.items():
        model = get_args(Study.model_fields[group].annotation)[1]
        for name, keys in areas.items():
            if isinstance(keys, dict):
                yield group, str(name), *_without_faults(model, keys, context)


def _without_faults(model: Any, keys: dict[Any, Any], context: dict[str, Any]) -> tuple[Any, bool]:
    values = {}
    for key, field in model.model_fields.items():
        if key in keys:
            try:
                kind: Any = Annotated[field.annotation, *field.metadata, None]
                values[key] = TypeAdapter(kind).validate_python(keys[key], context=context)
            except ValidationError:
                continue
    try:
        return model.model_validate({key: keys[key] for key in values}, context=context), True
    except ValidationError:
        required = [key for key, field in model.model_fields.items() if field.is_required()]
        return model.model_construct(**dict.fromkeys(required) | values), False
