"""The user's own figures: expert views, a fertiliser forecast, or a linked model's results."""

from headland_baseline.outlooks.series import (
    NUTRIENTS,
    ROLES,
    VARIABLES,
    Outlook,
    Scale,
    Series,
    in_ledger,
)
from headland_core.errors import InputError, suggestion
from headland_core.sheets import Figure, Sheet

COLUMNS = ("region", "item", "variable", "unit")
_MASS = {"1000 t": 1, "t": 1e-3, "kt": 1, "million t": 1e3, "Mt": 1e3}
_UNITS: dict[str, dict[str, float]] = {
    "level": {"1000 ha": 1, "ha": 1e-3, "million ha": 1e3},
    "herd": {"1000 head": 1, "head": 1e-3, "million head": 1e3},
    "yield": {"t/ha": 1, "kg/ha": 1e-3, "t/head": 1, "kg/head": 1e-3},
    "production": _MASS,
    "food": _MASS,
    "food_per_head": {"kg/head": 1e-3},
    "population": {"1000 people": 1, "people": 1e-3, "million people": 1e3},
} | {
    variable: _MASS | {f"{unit} {nutrient}": factor for unit, factor in _MASS.items()}
    for variable, nutrient in NUTRIENTS.items()
}
_ONLY_TOTAL = (*NUTRIENTS, "population", "income", "gdp")
_OPTIONAL = ("role", "year", "value", "source", "note")


def read(sheet: Sheet, outlook: Outlook) -> None:
    outlook.layout = "tidy table"
    for column in sheet.labels():
        if column not in (*COLUMNS, *_OPTIONAL):
            outlook.leave_out("as the column has no meaning here", column)
    found: dict[str, Series] = {}
    figures = list(sheet.figures(percent_sign=True))
    for line in sorted({line for line, _ in sheet.rows} - {figure.line for figure in figures}):
        outlook.leave_out("as it has no figure", f"line {line}")
    for figure in figures:
        place = f"{sheet.name}, line {figure.line}"
        series, value = _series(figure, place)
        known = found.setdefault(series.label.lower(), series)
        if (known.scale, known.role) != (series.scale, series.role):
            raise InputError(
                f"{place}: {series.label} has another role or kind of unit at {known.place}."
            )
        known.add(figure.year, value, place)
    if not found:
        raise InputError(f"{sheet.name} holds no figures.")
    outlook.series = list(found.values())


def _series(figure: Figure, place: str) -> tuple[Series, float]:
    """The series that a figure belongs to, and the figure in the model's unit."""
    row = figure.row
    variable = _word(row["variable"], VARIABLES, "variable", place)
    role = _word(row.get("role") or "expert", ROLES, "role", place)
    units = _UNITS.get(variable, {})
    unit = _word(row["unit"], (*units, "%", "index"), f"unit of {variable}", place)
    region, item = row["region"].upper(), row["item"] or "TOTAL"
    if variable in _ONLY_TOTAL and item.upper() != "TOTAL":
        raise InputError(f"{place}: {variable} takes only the item TOTAL, not '{item}'.")
    if figure.in_percent and unit != "%":
        raise InputError(f"{place}: the figure is in per cent, but the unit is '{unit}'.")
    scale: Scale = "change" if unit == "%" else "index" if unit == "index" else "absolute"
    value = 1 + figure.value / 100 if unit == "%" else figure.value * units.get(unit, 1)
    if value < 0:
        raise InputError(f"{place}: {variable} cannot fall below zero ({figure.value:g} {unit}).")
    counts = {"level": "ha", "herd": "head"}.get(variable, "")
    if variable == "yield" and scale == "absolute":
        counts = unit.partition("/")[2]
    name, items = in_ledger(variable, [item])
    label = f"{variable} {region} {item}"
    return Series(label, name, [region], items, role, scale, place=place, counts=counts), value


def _word(cell: str, valid: tuple[str, ...], what: str, place: str) -> str:
    by_lower = {word.lower(): word for word in valid}
    if (word := " ".join(cell.lower().split())) not in by_lower:
        raise InputError(f"{place}: '{cell}' is no {what}. {suggestion(cell, valid)}")
    return by_lower[word]
