"""Statistics files as tidy frames. The layout is recognised by content, never by file name."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from headland_database.readers.files import UnknownLayout
from headland_database.readers.layouts import Piece, pieces
from headland_database.readers.sheets import recoded


def read(path: Path) -> Iterator[pd.DataFrame]:
    """The file piece by piece: its own dimensions in lower case, then year, value and flag.

    Text that a spreadsheet would run as a formula gets an apostrophe.
    """
    for piece in pieces(path):
        frame = piece.frame
        texts = frame.columns.drop(["year", "value"])
        yield frame.assign(**{name: recoded(frame[name], _inert).array for name in texts})


def _inert(text: str) -> str:
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


__all__ = ["Piece", "UnknownLayout", "pieces", "read"]
