"""What the projection did: its series and supports, and what each outlook contributed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from headland_baseline.estimator import Support
from headland_baseline.farming import KINDS
from headland_baseline.ledger import Ledger
from headland_baseline.outlooks import Outlook
from headland_baseline.supports import Offer
from headland_core.arrays import axis
from headland_core.errors import listing
from headland_core.notes import Note

_NOTICEABLE = 0.005


@dataclass(frozen=True)
class OutlookUse:
    name: str
    sha256: str
    used: bool
    remark: str


def outlook_uses(outlooks: Sequence[Outlook], offers: Sequence[Offer]) -> list[OutlookUse]:
    uses = []
    for outlook, offer in zip(outlooks, offers, strict=True):
        counts = Counter(support.label.split()[0] for support in offer.supports)
        weights = sorted({f"{support.weight:.2f}" for support in offer.supports})
        taken = "no series applies"
        if counts:
            series = ", ".join(f"{count} of {variable}" for variable, count in counts.items())
            span = weights[0] if len(weights) == 1 else f"{weights[0]} to {weights[-1]}"
            taken = f"series used: {series}, with weight {span}"
        unused = [f"{why}: {listing(names, 6)}" for why, names in offer.unused.items() if names]
        remark = f"{outlook.layout}; {taken}" + "".join(f"; not used, {part}" for part in unused)
        uses.append(OutlookUse(outlook.name, outlook.sha256, bool(counts), remark))
    return uses


def outlook_notes(uses: list[OutlookUse], supports: list[Support], ledger: Ledger) -> list[Note]:
    """What each outlook gave, and each expert figure that the projection does not meet."""
    notes = [Note("outlooks", f"{use.name}: {use.remark}.") for use in uses if use.used]
    for support in supports:
        reached, base = support.quantity.change(ledger.values), support.quantity.base
        if support.weight == 1 and abs(reached - support.target) > _NOTICEABLE * max(reached, 1):
            text = (
                f"{support.source} asks for {support.target * base:.5g} as {support.label} in "
                f"{ledger.span.year}, but bounds, balances or other figures allow only "
                f"{reached * base:.5g}."
            )
            notes.append(Note("outlooks", text))
    return notes


def projection_cube(ledger: Ledger, supports: list[Support]) -> xr.Dataset:
    series = ledger.series
    series = series[series.kind.isin([*KINDS, "fertiliser"]) & (series["size"] > 0)]
    year = ledger.span.year
    figures = np.array(
        [
            (
                ledger.on_trend(support.quantity, year),
                support.target,
                support.weight,
                support.quantity.change(ledger.values),
            )
            for support in supports
        ]
    ).reshape(-1, 4)
    names = ("support_trend", "support_target", "support_weight", "support_result")
    return xr.Dataset(
        {
            "trend": ("series", ledger.paths[series.index, ledger.span.horizon]),
            "fit": ("series", series.fit.to_numpy()),
            "spread": ("series", series.spread.where(series.kind != "fertiliser").to_numpy()),
            "result": ("series", ledger.values[series.index]),
        }
        | {name: ("support", column) for name, column in zip(names, figures.T, strict=True)},
        coords={
            "series": axis("series", series.kind + " " + series.country + " " + series["item"]),
            "support": axis("support", (f"{each.label} ({each.source})" for each in supports)),
        },
        attrs={"base_year": ledger.span.base, "year": year},
    )
