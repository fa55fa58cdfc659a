"""A scenario file to start from, with every key in a comment."""

import textwrap
from collections.abc import Mapping

from headland.scenario.describing import inline, paragraphs, takes
from headland.scenario.json_schema import Schema, forms, json_schema, walk

_INTRODUCTION = """\
# A Headland scenario. To set a key, remove the # before it and change its value.
# A key is shown with its default, or with an example if it is empty by default.
# Money is in euros of the model's target year. `headland codes` lists items and regions.
# `headland run FILE --dry-run` says what the file would change.
"""
_EXAMPLES = {"shocks": [{"what": "yield", "items": ["SWHE"], "regions": ["FR"], "change": "20%"}]}


def template(name: str) -> str:
    lines = [_INTRODUCTION, f"name: {inline(name)}"]
    for key, node in json_schema()["properties"].items():
        if key != "name":
            lines += ["", *_commented(key, node, "")]
    return "\n".join(lines) + "\n"


def _commented(key: str, node: Schema, indent: str) -> list[str]:
    """Explanations have two #, so that removing one # from a whole block leaves valid YAML."""
    form = forms(node, json_schema())[0]
    choices = [f"One of: {', '.join(form['enum'])}."] if "enum" in form else []
    lines = _wrapped([" ".join([*paragraphs(node), *choices])], indent)
    examples = [_EXAMPLES[key]] if key in _EXAMPLES else node.get("examples")
    if "properties" in form and not examples and not form.get("required"):
        inner = (_commented(name, part, indent + "  ") for name, part in form["properties"].items())
        return [*lines, f"#{indent}{key}:", *(line for block in inner for line in block)]
    for path, part, _ in list(walk({"properties": {key: node}}, json_schema()))[1:]:
        first, *more = paragraphs(part)
        name = path.rpartition(".")[2]
        lines += _wrapped([f"{name}:" if more else f"{name}: {first}"], indent + "  ")
        lines += _wrapped([first, *more] if more else [], indent + "    ")
    value = node.get("default")
    if examples and value in (None, [], {}):
        value = examples[0]
    if isinstance(value, list) and value and isinstance(value[0], Mapping):
        return [*lines, f"#{indent}{key}:", *(f"#{indent}  - {inline(entry)}" for entry in value)]
    if value is None:
        return [*lines, f"##{indent} {key}: {takes(node)}"]
    return [*lines, f"#{indent}{key}: {inline(value)}"]


def _wrapped(texts: list[str], indent: str) -> list[str]:
    start = f"##{indent} "
    wrapper = textwrap.TextWrapper(96, initial_indent=start, subsequent_indent=start + "  ")
    return [line for text in texts for line in wrapper.wrap(text)]
