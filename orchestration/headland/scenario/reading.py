"""Reads a scenario from a name, a YAML file or a dict, and words what is wrong with it."""

import copy
import typing
from collections.abc import Iterable, Mapping
from importlib import resources
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.error import MarkedYAMLError

from headland.scenario.keys import Scenario
from headland_core.errors import InputError, suggestion
from headland_core.text import decode

_BUILT_IN = resources.files("headland_data") / "scenarios"
_LARGEST_FILE = 2**20


def built_in_names() -> list[str]:
    return sorted(entry.name[:-5] for entry in _BUILT_IN.iterdir() if entry.name.endswith(".yaml"))


def load_scenario(
    source: str | Path | Mapping[str, Any] | Scenario, settings: Iterable[str] = ()
) -> Scenario:
    """`settings` are KEY=VALUE pairs, such as `carbon_price=50` or `shocks.0.change=10%`."""
    if isinstance(source, Scenario):
        keys, origin = source.model_dump(exclude_unset=True), "The scenario"
    elif isinstance(source, Mapping):
        keys, origin = copy.deepcopy(dict(source)), "The scenario"
    else:
        keys, origin = _read(source), str(source)
    for setting in settings:
        _set(keys, setting)
    try:
        return Scenario.model_validate(keys)
    except ValidationError as error:
        problems = " ".join(map(_problem, error.errors()))
        raise InputError(f"{origin}: {problems}") from None


def _read(source: str | Path) -> dict[str, Any]:
    path = Path(source)
    if source in built_in_names():
        content = (_BUILT_IN / f"{source}.yaml").read_bytes()
    elif path.is_file() and path.stat().st_size <= _LARGEST_FILE:
        content = path.read_bytes()
    elif path.is_file():
        raise InputError(f"{source} is too large for a scenario: the limit is 1 MiB.")
    else:
        hint = "" if path.suffix else f" {suggestion(source, built_in_names())}"
        raise InputError(f"'{source}' is neither a file nor a built-in scenario.{hint}")
    keys = parse_yaml(decode(content, str(source)), str(source))
    if not isinstance(keys, dict):
        raise InputError(f"{source} holds no keys, such as `carbon_price: 100`.")
    _place_partners(keys.get("links"), path.resolve().parent)
    return {"name": path.stem} | keys


def _place_partners(links: Any, folder: Path) -> None:
    """A partner's command and files are relative to the scenario."""
    partners = links.get("partners") if isinstance(links, dict) else None
    for keys in partners.values() if isinstance(partners, dict) else ():
        if isinstance(keys, dict) and isinstance(keys.get("folder", ""), str):
            keys["folder"] = str(folder / keys.get("folder", ""))


def parse_yaml(text: str, origin: str) -> Any:
    """Every value stays text until its key says what it is, so `NO` and `off` are words."""
    try:
        return YAML(typ="base", pure=True).load(text.replace("\u00a0", " "))
    except MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{origin}{line}: {error.problem}.") from None
    except (YAMLError, RecursionError, TypeError) as error:
        raise InputError(f"{origin} is not valid YAML: {error}") from None


def _set(keys: dict[str, Any], setting: str) -> None:
    path, equals, text = setting.partition("=")
    if not equals or not path.strip():
        raise InputError(f"--set {setting}: write KEY=VALUE, such as carbon_price=50.")
    *parents, last = path.strip().split(".")
    is_structure = text.lstrip().startswith(("[", "{")) and last not in ("name", "description")
    value = parse_yaml(text, f"--set {path}") if is_structure else text.strip()
    place: Any = keys
    try:
        for key in parents:
            place = place[int(key)] if isinstance(place, list) else place.setdefault(key, {})
        place[int(last) if isinstance(place, list) else last] = value
    except (IndexError, ValueError, TypeError, AttributeError):
        raise InputError(f"--set {setting}: the scenario has no '{path}'.") from None


def _problem(error: Any) -> str:
    place = ".".join(map(str, error["loc"]))
    if error["type"] == "extra_forbidden":
        return f"unknown key '{place}'. {suggestion(error['loc'][-1], _keys_at(error['loc'][:-1]))}"
    if error["type"] == "missing":
        return f"the key '{place}' is missing."
    message = error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    given = f"{place} cannot be '{str(error['input'])[:80]}': " if place else ""
    return given + message + ("" if message.endswith((".", "?")) else ".")


def _keys_at(place: tuple[Any, ...]) -> list[str]:
    section: type[BaseModel] = Scenario
    for key in place:
        if key in section.model_fields:
            section = _section_in(section.model_fields[key].annotation) or section
    return [field.alias or name for name, field in section.model_fields.items()]


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, typing.get_args(annotation))), None)
