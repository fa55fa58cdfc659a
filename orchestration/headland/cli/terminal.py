"""Progress goes to standard error, and results to standard output. Text is never markup."""

import sys
import time
from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table

_STARTED = time.monotonic()


def progress(text: str) -> None:
    print(f"[{time.monotonic() - _STARTED:5.1f} s] {text}", file=sys.stderr, flush=True)


def show_table(columns: list[str], rows: Iterable[Iterable[str]], text_columns: int = 1) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for position, name in enumerate(columns):
        table.add_column(
            name, justify="left" if position < text_columns else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*row)
    width = None if sys.stdout.isatty() else max(140, 22 * len(columns))
    Console(markup=False, highlight=False, emoji=False, width=width).print(table)
