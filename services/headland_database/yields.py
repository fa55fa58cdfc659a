"""National harvests and yields, given the areas."""

import pandas as pd

from headland_core.errors import listing
from headland_core.notes import Note
from headland_core.schemas.snapshot import ASSUMED, ESTIMATED
from headland_core.tables import Tables
from headland_database.crops import prior_yields
from headland_database.figures import Figures
from headland_database.overlay import Statistics
from headland_database.supports import Supports


def yield_series(statistics: Statistics, rows: pd.MultiIndex, outputs: pd.Series) -> pd.DataFrame:
    """Output per hectare or head, for rows of region and activity. `outputs` names the good of
    those activities whose good has a code of its own."""
    regions, activities = (rows.get_level_values(level) for level in (0, 1))
    goods = activities.map(lambda activity: outputs.get(activity) or activity)
    output = statistics.series("production").reindex(pd.MultiIndex.from_arrays([regions, goods]))
    level = statistics.series("level").reindex(rows).fillna(statistics.series("herd").reindex(rows))
    found = output.set_axis(rows) / level.where(level > statistics.constants["negligible"] / 2)
    return found.where(found > 0)


def series_supports(statistics: Statistics, series: pd.DataFrame, reach: str) -> Supports:
    """Supports of a derived series, which has neither breaks nor figures of the user."""
    no = series.notna() & False
    return Supports.of_series(statistics, series, series * 0, no, no, reach)


def national_yields(
    statistics: Statistics, area: Figures, from_balances: pd.DataFrame, tables: Tables
) -> tuple[Figures, list[Note]]:
    """In t/ha: the harvest over the area; else the yield's own trend; else the food balance's
    production over the area; else a prior."""
    members, crops, constants = list(area.value.index), area.value.columns, statistics.constants
    usual, grown = prior_yields(members, tables), area.value.where(area.value > 0)
    widest = constants["yield_factor"]

    def plausible(yields: pd.DataFrame) -> pd.DataFrame:
        return yields.where((yields >= usual / widest) & (yields <= usual * widest))

    rows = pd.MultiIndex.from_product([members, crops])
    series = yield_series(statistics, rows, pd.Series())
    typical = plausible(series.median(axis=1).unstack().reindex_like(usual))
    relative = series.div(usual.stack(), axis=0)
    sound = series.where((relative >= 1 / widest) & (relative <= widest))
    from_trend = plausible(series_supports(statistics, sound, "national_reach").mean())
    reported = Supports.of(statistics, "production", members, crops)
    complete, own = (reported.mean(reported.cells[name] * 1.0, "min") for name in ("given", "own"))
    measured = reported.mean().where(complete == 1) / grown
    # A very low yield in a series that is otherwise sound is a crop failure.
    failed = (measured >= typical * constants["failed_harvest"]) & (measured < typical / 2)
    trusted = plausible(measured).notna() | failed | ((own == 1) & (measured > 0))

    origin = reported.mean(reported.cells.origin, "max").clip(lower=area.origin)
    yields = Figures(measured.where(trusted), origin)
    yields.method[:] = "the harvest over the area"
    yields.fill(from_trend, ESTIMATED, "from the trend and the nearest years of the yield")
    held = measured.where(measured > 0).clip(usual / widest, usual * widest)
    yields.fill(held, ESTIMATED, "the harvest over the area, held within a range around the prior")
    nearby = reported.mean().fillna(from_balances.reindex_like(usual)) / grown
    yields.fill(plausible(nearby), ESTIMATED, "the food balance's production over the area")
    yields.origin = yields.origin.mask(area.origin == ASSUMED, ASSUMED)
    yields.fill(usual, ASSUMED)
    large = area.value > 1
    return yields, [
        *_note(
            "Implausible yields were replaced by their trend, or held in range",
            measured.where(~trusted & large),
        ),
        *_note(
            "Harvests under half the usual were kept; an averaged base year evens them out",
            measured.where(failed & large & (measured < usual / 2)),
        ),
    ]


def _note(text: str, yields: pd.DataFrame) -> list[Note]:
    cases = [f"{' '.join(at)} {value:.2g} t/ha" for at, value in yields.stack().dropna().items()]
    return [Note("yields", f"{text}: {listing(cases, 40)}.")] if cases else []
