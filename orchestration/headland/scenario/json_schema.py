"""The JSON Schema of scenarios, and the keys that it lists."""

import functools
from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from headland.scenario.keys import Scenario

Schema = dict[str, Any]

LABELS, _LAST = ("name", "description"), ("shocks", "solver")
_SWITCHES = (True, False, "on", "off")


@functools.cache
def json_schema() -> Schema:
    schema = _loosened(Scenario.model_json_schema())
    keys = {key: _with_switches(key, node, schema) for key, node in schema["properties"].items()}
    order = [*LABELS, *(key for key in keys if key not in LABELS + _LAST), *_LAST]
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **schema,
        "title": "Headland scenario",
        "properties": {key: keys[key] for key in order},
    }


def _loosened(node: Any) -> Any:
    """The schema of what people write: one code for a list of codes, and 5% for 0.05."""
    if isinstance(node, list):
        return list(map(_loosened, node))
    if not isinstance(node, dict):
        return node
    if node.get("type") == "array" and node.get("items") == {"type": "string"}:
        return node | {"type": ["array", "string"]}
    if is_percentage(node) and isinstance(node.get("default"), int | float):
        return node | {"default": f"{100 * node['default']:g}%"}
    return {key: _loosened(value) for key, value in node.items()}


def _with_switches(key: str, node: Schema, root: Schema) -> Schema:
    """Some sections take a word in place of their keys, as in `manure: off`."""
    is_section = any("properties" in form for form in forms(node, root))
    words = [word for word in _SWITCHES if is_section and _accepts(key, word)]
    if not words:
        return node
    options = node.get("anyOf") or [{"$ref": node["$ref"]}]
    about = {name: part for name, part in node.items() if name != "$ref"}
    return about | {"anyOf": [*options, {"enum": words}]}


def _accepts(key: str, value: Any) -> bool:
    try:
        Scenario.model_validate({key: value})
    except ValidationError:
        return False
    return True


def is_percentage(node: Schema) -> bool:
    return node.get("type") == "string" and str(node.get("examples", [""])[0]).endswith("%")


def forms(node: Schema, root: Schema) -> list[Schema]:
    """The forms that a value may take, with references followed."""
    if "$ref" in node:
        return [root["$defs"][node["$ref"].rpartition("/")[2]] | node]
    if "anyOf" in node:
        own = {key: value for key, value in node.items() if key != "anyOf"}
        found = [form | own for option in node["anyOf"] for form in forms(option, root)]
        return [form for form in found if form.get("type") != "null"]
    return [node]


def walk(section: Schema, root: Schema, prefix: str = "") -> Iterator[tuple[str, Schema, bool]]:
    """Each key with its node and whether it is required, followed by the keys within it.

    `[]` marks the entries of a list. Where one entry may stand for the list, it is not repeated.
    """
    for key, node in section.get("properties", {}).items():
        yield prefix + key, node, key in section.get("required", ())
        form = forms(node, root)[0]
        yield from walk(form, root, f"{prefix}{key}.")
        for part, mark in (("items", "[]"), ("additionalProperties", ".NAME")):
            if isinstance(form.get(part), dict):
                yield from walk(forms(form[part], root)[0], root, f"{prefix}{key}{mark}.")
