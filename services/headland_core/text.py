"""Text and CSV as people save them."""

import codecs
import csv
import re

from headland_core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def encoding_of(start: bytes) -> str:
    """The encoding that the first bytes of a file announce or betray."""
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    if start[1:200:2].count(0) > len(start[:200]) / 4:
        return "utf-16-le"
    if start[0:200:2].count(0) > len(start[:200]) / 4:
        return "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def decode(content: bytes, name: str) -> str:
    """The text of a small file."""
    try:
        text = content.decode(encoding_of(content))
    except UnicodeDecodeError as error:
        raise InputError(f"{name} is not text: byte {error.start} is no character.") from None
    if "\0" in text:
        raise InputError(f"{name} is not text.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def delimiter_of(header: str) -> str:
    """The separator that splits a header line into the most columns."""
    return max(",;\t|", key=lambda mark: len(next(csv.reader([header], delimiter=mark), [])))


def number(cell: str, delimiter: str) -> float:
    """A cell's number. A comma is the decimal mark only between semicolons or tabs."""
    text = cell.strip().replace("\u2212", "-")
    if delimiter != "," and "." not in text:
        text = text.replace(",", ".")
    if not _NUMBER.fullmatch(text):
        raise ValueError(cell)
    return float(text)
