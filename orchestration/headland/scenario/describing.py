"""Scenario keys for people and editors. All of it follows from the JSON Schema of `Scenario`."""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from headland.scenario.keys import Scenario

Schema = dict[str, Any]

_FIRST, _LAST = ("name", "description"), ("shocks", "solver")
_SWITCHES = (True, False, "on", "off")
_PLAIN = re.compile(r"[+-]?[\w.][\w.%+-]*")
_LIMITS = {
    "minimum": "at least",
    "exclusiveMinimum": "over",
    "maximum": "at most",
    "exclusiveMaximum": "under",
}
_INTRODUCTION = """\
# A Headland scenario. To set a key, remove the # before it and change its value.
# A key is shown with its default, or with an example if it is empty by default.
# Money is in euros of the model's target year. `headland codes` lists items and regions.
# `headland run FILE --dry-run` says what the file would change.
"""
_EXAMPLES = {"shocks": [{"what": "yield", "items": ["SWHE"], "regions": ["FR"], "change": "20%"}]}


def json_schema() -> Schema:
    schema = _loosened(Scenario.model_json_schema())
    keys = {key: _with_switches(key, node, schema) for key, node in schema["properties"].items()}
    order = [*_FIRST, *(key for key in keys if key not in _FIRST + _LAST), *_LAST]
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
    if _is_percentage(node) and isinstance(node.get("default"), int | float):
        return node | {"default": f"{100 * node['default']:g}%"}
    return {key: _loosened(value) for key, value in node.items()}


def _with_switches(key: str, node: Schema, root: Schema) -> Schema:
    """Some sections take a word in place of their keys, as in `manure: off`."""
    is_section = any("properties" in form for form in _forms(node, root))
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


def _is_percentage(node: Schema) -> bool:
    return node.get("type") == "string" and str(node.get("examples", [""])[0]).endswith("%")


def _forms(node: Schema, root: Schema) -> list[Schema]:
    """The forms that a value may take, with references followed."""
    if "$ref" in node:
        return [root["$defs"][node["$ref"].rpartition("/")[2]] | node]
    if "anyOf" in node:
        own = {key: value for key, value in node.items() if key != "anyOf"}
        forms = [form | own for option in node["anyOf"] for form in _forms(option, root)]
        return [form for form in forms if form.get("type") != "null"]
    return [node]


def _keys(section: Schema, root: Schema, prefix: str = "") -> Iterator[tuple[str, Schema]]:
    """Each key and, after it, the keys within it. `[]` marks the entries of a list."""
    for key, node in section.get("properties", {}).items():
        forms = _forms(node, root)
        required = key in section.get("required", ())
        yield prefix + key, forms[0] | {"takes": _takes(forms, root), "needed": required}
        for form in forms:
            yield from _keys(form, root, f"{prefix}{key}.")
            for part, mark in (("items", "[]"), ("additionalProperties", ".NAME")):
                if isinstance(form.get(part), dict):
                    for inner in _forms(form[part], root):
                        yield from _keys(inner, root, f"{prefix}{key}{mark}.")


def _takes(forms: list[Schema], root: Schema) -> str:
    return ", or ".join(dict.fromkeys(_form_takes(form, root) for form in forms))


def _form_takes(form: Schema, root: Schema) -> str:
    if "enum" in form or "const" in form:
        return " or ".join(f"`{inline(word)}`" for word in form.get("enum") or [form["const"]])
    kind = form.get("type")
    if kind in ("number", "integer"):
        limits = [f"{word} {form[key]:g}" for key, word in _LIMITS.items() if key in form]
        return ", ".join(["a number" if kind == "number" else "a whole number", *limits])
    if kind == "string":
        return "a percentage" if _is_percentage(form) else "text"
    if kind == "array":
        entry = _takes(_forms(form.get("items", {}), root), root)
        return "a list" if entry in ("keys", "a value") else f"a list of {entry}"
    words = {"boolean": "`true` or `false`", "object": "keys", "['array', 'string']": "codes"}
    return words.get(str(kind), "a value")


def inline(value: Any) -> str:
    """A value as YAML on one line."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{inline(k)}: {inline(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline, value)) + "]"
    if isinstance(value, float):
        return f"{value:.12g}"
    plain = isinstance(value, str) and _PLAIN.fullmatch(value)
    return value if plain else json.dumps(value, ensure_ascii=False)


def settings(scenario: Mapping[str, Any], defaults: bool = False) -> dict[str, str]:
    """The keys of a resolved scenario as `--set` names them. Those at their default are left out,
    unless `defaults`; then the entries of lists are taken apart too."""
    usual = dict(_flat(Scenario().model_dump(mode="json"), defaults))
    return {
        key: text
        for key, text in _flat(scenario, defaults)
        if key not in _FIRST and (defaults or usual.get(key) != text)
    }


def _flat(keys: Mapping[str, Any], apart: bool, prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in keys.items():
        if isinstance(value, Mapping):
            yield from _flat(value, apart, f"{prefix}{key}.")
        elif isinstance(value, list) and all(isinstance(entry, Mapping) for entry in value):
            for position, entry in enumerate(value):
                given = {name: part for name, part in entry.items() if part not in (None, [], {})}
                if apart:
                    yield from _flat(given, apart, f"{prefix}{key}.{position}.")
                else:
                    yield f"{prefix}{key}.{position}", inline(given)
        elif value is not None:
            yield prefix + key, inline(value)


def meaning(path: str) -> str:
    """The description of a key such as `solver.tolerance` or `shocks.0`."""
    root = json_schema()
    keys, path = dict(_keys(root, root)), re.sub(r"\.\d+\b", "[]", path)
    while path and path.removesuffix("[]") not in keys:
        path = path.rpartition(".")[0]
    return keys[path.removesuffix("[]")].get("description", "") if path else ""


def template(name: str) -> str:
    """A scenario file that changes nothing, with every key in a comment."""
    root = json_schema()
    lines = [_INTRODUCTION, f"name: {inline(name)}"]
    for key, node in root["properties"].items():
        if key != "name":
            lines += ["", *_commented(key, node, root, "")]
    return "\n".join(lines) + "\n"


def _commented(key: str, node: Schema, root: Schema, indent: str) -> list[str]:
    """Explanations have two #, so that removing one # from a whole block leaves valid YAML."""
    forms = _forms(node, root)
    form = forms[0]
    choices = f" One of: {', '.join(form['enum'])}." if "enum" in form else ""
    lines = _wrapped(form.get("description", "") + choices, indent)
    examples = [_EXAMPLES[key]] if key in _EXAMPLES else node.get("examples")
    if "properties" in form and not examples and not form.get("required"):
        inner = (_commented(k, part, root, indent + "  ") for k, part in form["properties"].items())
        return [*lines, f"#{indent}{key}:", *(line for block in inner for line in block)]
    for path, part in list(_keys({"properties": {key: node}}, root))[1:]:
        lines += _wrapped(
            f"{path.rpartition('.')[2]}: {part.get('description', '')}", indent + "  "
        )
    value = node.get("default")
    if examples and value in (None, [], {}):
        value = examples[0]
    if isinstance(value, list) and value and isinstance(value[0], Mapping):
        return [*lines, f"#{indent}{key}:", *(f"#{indent}  - {inline(entry)}" for entry in value)]
    if value is None:
        return [*lines, f"##{indent} {key}: {_takes(forms, root)}"]
    return [*lines, f"#{indent}{key}: {inline(value)}"]


def _wrapped(text: str, indent: str) -> list[str]:
    start = f"##{indent} "
    return textwrap.wrap(text, 96, initial_indent=start, subsequent_indent=start + "  ")


def key_reference() -> str:
    """The page docs/reference/keys.md."""
    root = json_schema()
    lines = ["| Key | Takes | Default | Meaning |", "| --- | --- | --- | --- |"]
    for path, form in _keys(root, root):
        default = form.get("default")
        is_empty = default in (None, "", [], {}) or "properties" in form
        usual = "required" if form["needed"] else "" if is_empty else f"`{inline(default)}`"
        about = " ".join(form.get("description", "").split()).replace("|", "\\|")
        lines.append(f"| `{path}` | {form['takes']} | {usual} | {about} |")
    intro = (
        "Every key of a scenario. `[]` marks the entries of a list. `make docs` writes this page."
    )
    return "\n\n".join(["# Scenario keys", intro, "\n".join(lines)]) + "\n"
