"""GAMS's GDX files, written without GAMS by the optional extra `gdx`."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from headland.exports.selection import Selection
from headland.results.variables import describe
from headland_core.errors import HeadlandError, InputError

Record = tuple[Sequence[str], float]

_LONGEST_TEXT = 255


class _File:
    def __init__(self) -> None:
        try:
            import gams_gdxgmd
            from gams.core import gdx
        except ImportError:
            raise InputError(
                'GDX needs an optional extra. In the Headland folder: pip install ".[gdx]"'
            ) from None
        self.gdx: Any = gdx
        self.handle = gdx.new_gdxHandle_tp()
        loaded, message = gdx.gdxCreateD(self.handle, gams_gdxgmd.directory, gdx.GMS_SSSIZE)
        if not loaded:
            raise HeadlandError(f"The GDX library did not load: {message}")

    def check(self, succeeded: int, what: str) -> None:
        if not succeeded or self.gdx.gdxErrorCount(self.handle):
            code = self.gdx.gdxGetLastError(self.handle)
            raise HeadlandError(f"GDX refused {what}: {self.gdx.gdxErrorStr(self.handle, code)[1]}")

    def symbol(
        self, name: str, text: str, domain: list[str], kind: int, records: Iterable[Record]
    ) -> None:
        gdx, values = self.gdx, self.gdx.doubleArray(self.gdx.GMS_VAL_MAX)
        self.check(gdx.gdxDataWriteStrStart(self.handle, name, text, len(domain), kind, 0), name)
        self.check(gdx.gdxSymbolSetDomain(self.handle, domain), name)
        for key, value in records:
            values[gdx.GMS_VAL_LEVEL] = value
            gdx.gdxDataWriteStr(self.handle, list(key), values)
        self.check(gdx.gdxDataWriteDone(self.handle), name)

    def set(self, name: str, text: str, elements: dict[str, str]) -> None:
        records = [([code], self._text(about)) for code, about in elements.items()]
        self.symbol(name, text, ["*"], self.gdx.GMS_DT_SET, records)

    def _text(self, text: str) -> int:
        line = " ".join(text.replace('"', "'").split())
        short = line.encode(errors="replace")[:_LONGEST_TEXT].decode(errors="ignore")
        return self.gdx.gdxAddSetText(self.handle, short)[1]


def write_gdx(selection: Selection, out: Path) -> None:
    """The parameter `results(regions, items, variables, cases)`, and sets with names and units."""
    file = _File()
    try:
        file.check(file.gdx.gdxOpenWrite(file.handle, str(out), "Headland")[0], out.name)
        _write(file, selection)
        file.check(not file.gdx.gdxClose(file.handle), out.name)
    finally:
        file.gdx.gdxFree(file.handle)


def _write(file: _File, selection: Selection) -> None:
    rows = selection.names.label(selection.table)
    units = rows.drop_duplicates(["variable", "unit"]).groupby("variable").unit.agg(" or ".join)
    variables = describe(units.index)["name"]
    for column in ("region", "item"):
        named = rows.drop_duplicates(column).set_index(column)[f"{column}_name"]
        file.set(f"{column}s", f"The {column}s of results", dict(named))
    file.set("variables", "Names and units", {v: f"{n} [{units[v]}]" for v, n in variables.items()})
    file.set("cases", "The cases of results", {"baseline": "Baseline", "scenario": selection.name})
    file.set("about", "The run", {key: str(value) for key, value in selection.about.items()})
    keys = rows[["region", "item", "variable"]].to_numpy().tolist()
    records = (
        ([*key, case], value)
        for case in ("baseline", "scenario")
        for key, value in zip(keys, rows[case].tolist(), strict=True)
    )
    text = f"Results of Headland, with money in {selection.about['money']}"
    domain = ["regions", "items", "variables", "cases"]
    file.symbol("results", text, domain, file.gdx.GMS_DT_PAR, records)
