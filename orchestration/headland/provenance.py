"""What a result rests on: the software, and how much of the data was observed."""

import platform
from importlib.metadata import version
from typing import Any

import xarray as xr

from headland_core.accounts.farming import by_member
from headland_core.schemas.snapshot import ORIGINS

_PACKAGES = (
    "headland",
    "agrifoodpy-data",
    "numpy",
    "scipy",
    "xarray",
    "zarr",
    "pyomo",
    "piqp",
    "grpcio",
)


def versions() -> dict[str, str]:
    return {name: version(name) for name in _PACKAGES} | {"python": platform.python_version()}


def origin_shares(snapshot: xr.Dataset) -> dict[str, dict[str, float]]:
    """By topic, the shares that are observed, estimated and assumed, weighted by size."""
    arrays = snapshot.reset_coords(drop=True)
    is_crop = snapshot.activity_land.reset_coords(drop=True) != ""
    output = by_member(snapshot, (arrays.level * arrays.output.clip(min=0)).sum("activity"))
    mass = (arrays.live_weight * arrays.days).rename(animal="activity") * arrays.level
    abroad = arrays.trade.where(arrays.exporter != arrays.importer).sum(["exporter", "importer"])
    topics = {
        "crop areas": (arrays.level_origin, arrays.level * is_crop),
        "herds": (arrays.level_origin, mass),
        "crop yields": (arrays.yield_origin, arrays.level * is_crop),
        "farm prices": (arrays.price_origin, output * arrays.farm_price),
        "trade flows": (arrays.trade_origin, abroad),
    }
    return {
        topic: {
            name: round(float((weight * (origin == code)).sum() / weight.sum()), 3)
            for code, name in enumerate(ORIGINS)
        }
        for topic, (origin, weight) in topics.items()
    }


def base_period(model: dict[str, Any]) -> str:
    """The base year, or the years that it is the mean of."""
    years = model["base_years"]
    return str(years[0]) if len(years) == 1 else f"{years[0]}-{years[-1]}"


def caveat(model: dict[str, Any]) -> str:
    """One or two sentences on what rests on priors."""
    if model["starter"]:
        return (
            "This is the starter model: food balances and population are real statistics, but "
            "areas, herds, yields, prices, costs, trading partners and all elasticities rest on "
            "rounded priors. Build a model from statistics before you quote a figure."
        )
    assumed = ", ".join(
        f"{topic} {share['assumed']:.0%}" for topic, share in model["origins"].items()
    )
    return f"Resting on priors: {assumed}, and all elasticities."
