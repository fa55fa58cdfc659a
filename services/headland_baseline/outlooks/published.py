"""OECD-FAO and IAMC tables, translated by the tables of outlook regions and variables."""

from dataclasses import dataclass

from headland_baseline.outlooks.series import VARIABLES, Outlook, Scale, Series, in_ledger
from headland_core import iamc
from headland_core.errors import InputError, listing, suggestion
from headland_core.sheets import Sheet
from headland_core.tables import Tables

OECD_COLUMNS = (
    ("location", "subject", "measure", "time", "value"),
    ("ref_area", "commodity", "measure", "time_period", "obs_value"),
    ("location", "commodity", "variable", "time", "value"),
)
"""Region, commodity, measure, year and value in OECD Data, the Data Explorer and OECD.Stat."""


@dataclass(frozen=True)
class _Meaning:
    variable: str
    items: list[str]
    rank: int


class _Translator:
    """Gathers an outlook's series. Of two names for one series, the table's first counts."""

    def __init__(self, outlook: Outlook, layout: str, tables: Tables) -> None:
        self._outlook = outlook
        self._role = "medium_term" if layout == "oecd" else "long_term"
        self._scale: Scale = "index" if layout == "oecd" else "smooth index"
        countries = tables["codes/countries"]
        self._regions = {name.lower(): code for code, name in countries.name.items()}
        regions = tables["mappings/outlook_regions"].regions
        for part in ("all", layout):
            self._regions |= {name.lower(): codes for name, codes in regions.loc[part].items()}
        self.meanings = {}
        for rank, (name, row) in enumerate(
            tables["mappings/outlook_variables"].loc[layout].iterrows()
        ):
            if row.variable and row.variable not in VARIABLES:
                raise InputError(
                    f"Table mappings/outlook_variables, row '{name}': '{row.variable}' is no "
                    f"variable. {suggestion(row.variable, VARIABLES)}"
                )
            self.meanings[str(name).lower()] = _Meaning(row.variable, row["items"].split(), rank)
        self._found: dict[tuple[str, str], dict[tuple[int, str], Series]] = {}

    def series(self, region: str, name: str, meaning: _Meaning | None) -> Series | None:
        if meaning is None:
            self._outlook.leave_out("as the variable is not mapped", name)
            return None
        # Models prefix their regions, as in "R12_WEU" or "REMIND 3.2|EUR".
        short = region.rpartition("|")[2].lower()
        codes = self._regions.get(region.lower()) or self._regions.get(short)
        codes = codes or self._regions.get(short.removeprefix("r11_").removeprefix("r12_"))
        if not codes:
            self._outlook.leave_out("as the region is not mapped", region)
            return None
        label = f"{meaning.variable} {region} {'+'.join(meaning.items)}"
        variable, items = in_ledger(meaning.variable, meaning.items)
        series = Series(label, variable, codes.split(), items, self._role, self._scale)
        rivals = self._found.setdefault((codes, f"{variable} {items}"), {})
        return rivals.setdefault((meaning.rank, f"{name.upper()} of {region.upper()}"), series)

    def finish(self) -> None:
        for rivals in self._found.values():
            first, *others = sorted(rivals)
            for _, name in others:
                self._outlook.leave_out("as another series says the same", name)
            if min(rivals[first].values.values()) < 0:
                self._outlook.leave_out("as it has negative figures", first[1])
            else:
                self._outlook.series.append(rivals[first])


def read_oecd(sheet: Sheet, outlook: Outlook, tables: Tables) -> None:
    outlook.layout = "OECD-FAO"
    region, commodity, measure, year, value = next(filter(sheet.has, OECD_COLUMNS))
    translator = _Translator(outlook, "oecd", tables)
    for figure in sheet.figures(year, value):
        # The Data Explorer may write a label after each code.
        place, what, how = (figure.row[c].partition(":")[0] for c in (region, commodity, measure))
        meaning = translator.meanings.get(f"{what} {how}".lower())
        items, variable = (translator.meanings.get(code.lower()) for code in (what, how))
        if not meaning and items and variable and items.items and variable.variable:
            meaning = _Meaning(variable.variable, items.items, variable.rank)
        if series := translator.series(place, f"{what} {how}", meaning):
            series.add(figure.year, figure.value, f"{sheet.name}, line {figure.line}")
    translator.finish()


def read_iamc(sheet: Sheet, outlook: Outlook, tables: Tables) -> None:
    table = iamc.table_of(sheet)
    runs = (table.model + " " + table.scenario).unique()
    if len(runs) > 1:
        raise InputError(
            f"{sheet.name} holds {len(runs)} runs ({listing(runs, 4)}). A baseline follows one: "
            "save its rows as a file of their own."
        )
    outlook.layout = f"IAMC, {runs[0]}"
    translator = _Translator(outlook, "iamc", tables)
    mapped = table.variable.str.lower().isin(translator.meanings)
    iamc.check_unambiguous(table[mapped], sheet.name)
    for name in table.variable[~mapped].unique():
        translator.series("", name, None)
    for (region, name), rows in table[mapped].groupby(["region", "variable"], sort=False):
        if series := translator.series(region, name, translator.meanings[name.lower()]):
            series.values = dict(zip(rows.year, rows.value, strict=True))
    translator.finish()
