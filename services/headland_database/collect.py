"""Reads the user's files, and says of each whether it was used."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from headland_core.errors import InputError
from headland_core.tables import Tables
from headland_database import readers, topics
from headland_database.observations import mapped_codes


@dataclass
class InputFile:
    name: str
    sha256: str
    used: bool
    remark: str


def collect(
    paths: Iterable[Path], base_year: int, tables: Tables
) -> tuple[pd.DataFrame, list[InputFile]]:
    """The usable rows of all files under the paths. Where files overlap, the later vintage wins."""
    wanted = mapped_codes(tables)
    frames: list[pd.DataFrame] = []
    files = []
    for given in paths:
        found = sorted(p for p in given.rglob("*") if p.is_file()) if given.is_dir() else [given]
        used_before = len(frames)
        for path in found:
            try:
                rows = _usable_rows(path, base_year, wanted, tables)
            except readers.UnknownLayout:
                if path == given:
                    raise
                rows, remark = None, "not a layout that Headland reads"
            else:
                remark = "holds no series that the model uses"
            if rows is not None:
                frames.append(rows)
                remark = f"{len(rows)} figures on {', '.join(sorted(set(rows.topic)))}"
            with path.open("rb") as stream:
                digest = hashlib.file_digest(stream, "sha256").hexdigest()
            name = path.relative_to(given.parent).as_posix()
            files.append(InputFile(name, digest, rows is not None, remark))
        if len(frames) == used_before and given.is_dir():
            raise InputError(f"{given} holds no statistics that Headland can use.")
    if not frames:
        if files:
            raise InputError(f"{files[0].name} {files[0].remark}.")
        return pd.DataFrame(columns=["publisher", *topics.COLUMNS]), files
    frames.sort(key=lambda rows: -rows.year.max())
    rows = pd.concat(frames, ignore_index=True)
    return rows.drop_duplicates(["publisher", *topics.COLUMNS[:-1]]), files


def _usable_rows(
    path: Path, base_year: int, wanted: dict[str, set[str]], tables: Tables
) -> pd.DataFrame | None:
    pieces = []
    for frame in readers.read(path):
        selected = topics.select(frame, tables)
        if selected is None:
            return None
        publisher, rows = selected
        if publisher in wanted:
            rows = rows[(rows.topic + ":" + rows.code).isin(wanted[publisher])]
        rows = rows[(rows.topic != "trade") | ((rows.year - base_year).abs() <= 1)]
        pieces.append(rows.assign(publisher=publisher))
    return pd.concat(pieces) if any(len(piece) for piece in pieces) else None
