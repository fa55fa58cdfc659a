import sys
from pathlib import Path
from typing import Annotated

from typer import Argument

from headland_core.errors import InputError


def read(
    file: Annotated[
        Path, Argument(help="A file from Eurostat, FAOSTAT, FADN or the UNFCCC, or your own.")
    ],
) -> None:
    """Print one statistics file as tidy CSV, in UTF-8."""
    if not file.is_file():
        raise InputError(f"{file} is not a file.")

    from headland.hosting.services import connect

    with connect([file.resolve()]) as services:
        for piece in services.stream("database", "ReadStatistics", path=str(file.resolve())):
            sys.stdout.buffer.write(piece.csv.encode())
