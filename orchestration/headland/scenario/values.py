"""The kinds of value that scenario keys take."""

import re
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainSerializer, WithJsonSchema

_PERCENT = r"^\s*[+\-\u2212]?\s*(\d+(\.\d*|,\d{1,2})?|\.\d+)([eE][+-]?\d+)?\s*%\s*$"


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def _fraction(value: Any) -> float:
    if not isinstance(value, str) or not re.match(_PERCENT, value):
        raise ValueError("write it with a per cent sign, such as 20% or -5%")
    return float(re.sub(r"[\s%]", "", value).replace("\u2212", "-").replace(",", ".")) / 100


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("it must be a number")
    return value


def _codes(value: Any) -> Any:
    """One code or several, in any letter case. `NO` is Norway."""
    codes = re.split(r"[,\s]+", value.strip()) if isinstance(value, str) else value
    if codes in ([], [""]):
        raise ValueError("name at least one code, or leave the key out")
    return codes


Percent = Annotated[
    float,
    BeforeValidator(_fraction),
    PlainSerializer(lambda fraction: f"{fraction * 100:.12g}%"),
    WithJsonSchema({"type": "string", "examples": ["20%", "-5%"]}),
]
Number = Annotated[float, BeforeValidator(_number)]
Codes = Annotated[list[str], BeforeValidator(_codes)]
