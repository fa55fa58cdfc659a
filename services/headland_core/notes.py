"""Remarks on what was dropped, replaced or found implausible. They travel with the model."""

from typing import NamedTuple


class Note(NamedTuple):
    topic: str
    text: str
