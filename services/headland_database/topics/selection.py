"""What the model reads, and a record of what one file holds besides."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from headland_core.errors import InputError
from headland_core.tables import Tables
from headland_database.readers.sheets import recoded
from headland_database.topics.areas import Areas

KEY = ["topic", "region", "partner", "code", "variable", "year"]
COLUMNS = [*KEY, "value", "flag"]

_TERM = re.compile(r"([+-]?)\s*([^+\s-]+)")


def terms(codes: str) -> list[tuple[float, str]]:
    """The sign and the code of each term of `A+B-C`."""
    return [(-1.0 if sign == "-" else 1.0, code) for sign, code in _TERM.findall(codes)]


@dataclass
class Selection:
    path: Path
    tables: Tables
    trade_years: range | None = None
    unused: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))

    @cached_property
    def areas(self) -> Areas:
        return Areas(self.tables)

    def mapped(self, publisher: str) -> dict[str, set[str]]:
        """By topic, the codes that some mapping reads."""
        found: dict[str, set[str]] = defaultdict(set)
        for topic, _, codes in self.tables[f"mappings/{publisher}"].index.tolist():
            found[topic] |= {code for _, code in terms(codes)}
        return found

    def translated(
        self, keys: pd.Series, kind: str, meaning: Callable[[str], object] | Mapping[str, object]
    ) -> pd.Series:
        """The meaning of each key. One with none comes back missing, and is noted as unused."""
        found = recoded(keys, meaning)
        self.unused[kind].update(keys[found.isna().to_numpy()].dropna().unique().tolist())
        return found

    def kept(self, frame: pd.DataFrame, column: str, wanted: set[str]) -> pd.DataFrame:
        """The rows with a wanted key. The other keys are noted as unused."""
        found = self.translated(frame[column], column, {key: key for key in wanted})
        return frame[found.notna().to_numpy()]

    def error(self, row: pd.Series, cause: str) -> InputError:
        sheet = f", sheet {row['sheet']}" if row.get("sheet") else ""
        return InputError(f"{self.path}{sheet}, line {row.name}: {cause}")

    def remark(self) -> str:
        parts = [f"{kind} {', '.join(sorted(keys))}" for kind, keys in self.unused.items() if keys]
        return f". Not used: {'; '.join(parts)}" if parts else ""
