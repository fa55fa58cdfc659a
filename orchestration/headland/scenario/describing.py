"""A scenario's keys and values, in words and as they are written."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from headland.scenario.json_schema import LABELS, Schema, forms, is_percentage, json_schema, walk
from headland.scenario.keys import Scenario

_PLAIN = re.compile(r"[+-]?[\w.][\w.%+-]*")
_LIMITS = {
    "minimum": "at least",
    "exclusiveMinimum": "over",
    "maximum": "at most",
    "exclusiveMaximum": "under",
}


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
    plain = Scenario().model_dump(mode="json")
    usual = dict(_flat(plain, defaults))
    # A section that is absent by default acts by being there, even with no key set.
    switched_on = [
        (key, "true")
        for key, value in scenario.items()
        if isinstance(value, Mapping) and plain.get(key) is None
    ]
    return {
        key: text
        for key, text in (*switched_on, *_flat(scenario, defaults))
        if key not in LABELS and (defaults or usual.get(key) != text)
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
    nodes = {key: node for key, node, _ in walk(root, root)}
    path = re.sub(r"\.\d+\b", "[]", path)
    while path and path.removesuffix("[]") not in nodes:
        path = path.rpartition(".")[0]
    return " ".join(paragraphs(nodes[path.removesuffix("[]")])) if path else ""


def paragraphs(node: Schema) -> list[str]:
    """A key's description. One that explains each of its words in turn has a paragraph a word."""
    text = forms(node, json_schema())[0].get("description", "")
    return re.split(r"(?<=\.) (?=`\w+`: )", " ".join(text.split()))


def takes(node: Schema) -> str:
    """What may be written as a key's value."""
    found = forms(node, json_schema())
    words = dict.fromkeys(map(_form_takes, found))
    if {"entries", "keys"} <= set(words):
        return "entries, or one entry" + ", or its main value" * ("a number" in words)
    return ", or ".join(words)


def _form_takes(form: Schema) -> str:
    if "enum" in form or "const" in form:
        return " or ".join(f"`{inline(word)}`" for word in form.get("enum") or [form["const"]])
    kind = form.get("type")
    if kind in ("number", "integer"):
        limits = [f"{word} {form[key]:.12g}" for key, word in _LIMITS.items() if key in form]
        return ", ".join(["a number" if kind == "number" else "a whole number", *limits])
    if kind == "string":
        return "a percentage" if is_percentage(form) else "text"
    if kind == "array":
        entry = takes(form.get("items", {}))
        return "entries" if entry == "keys" else f"a list of {entry}"
    if kind == ["array", "string"]:
        return "codes"
    return {"boolean": "`true` or `false`", "object": "keys"}.get(str(kind), "a value")


def key_reference() -> str:
    """The page docs/reference/keys.md."""
    root = json_schema()
    lines = ["| Key | Takes | Default | Meaning |", "| --- | --- | --- | --- |"]
    for path, node, required in walk(root, root):
        default = node.get("default")
        is_empty = default in (None, "", []) or isinstance(default, Mapping)
        usual = "required" if required else "" if is_empty else f"`{inline(default)}`"
        about = "<br>".join(paragraphs(node)).replace("|", "\\|")
        lines.append(f"| `{path}` | {takes(node)} | {usual} | {about} |")
    intro = "Every key of a scenario. `[]` marks a list's entries. `make docs` writes this page."
    return "\n\n".join(["# Scenario keys", intro, "\n".join(lines)]) + "\n"
