"""The build: statistics, database, baseline, coefficients, calibration."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import xarray as xr
from google.protobuf.json_format import MessageToDict

from headland.hosting.services import Services
from headland.model import MODEL, Model
from headland.provenance import origin_shares, versions
from headland.steps import Steps
from headland_core.errors import InputError, suggestion
from headland_core.schemas.snapshot import SNAPSHOT
from headland_core.tables import Tables, table_names
from headland_core.text import decode

DEFAULT_BASE_YEAR = 2014
LAST_YEAR = 2050


@dataclass(frozen=True)
class BuildJob:
    paths: tuple[Path, ...]
    out: Path
    base_year: int = DEFAULT_BASE_YEAR
    year: int = 2030
    tables: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(
        cls, paths: Iterable[Path], out: Path, base_year: int | None, year: int, tables: Path | None
    ) -> "BuildJob":
        """A job that has passed every check that needs no service."""
        given, base_year = list(paths), DEFAULT_BASE_YEAR if base_year is None else base_year
        for path in given:
            if not path.exists():
                raise InputError(f"{path} does not exist.")
        if not base_year <= year <= LAST_YEAR:
            raise InputError(
                f"The year {year} must lie between the base year {base_year} and {LAST_YEAR}."
            )
        MODEL.claim(out)
        overrides = read_overrides(tables) if tables else {}
        return cls(tuple(path.resolve() for path in given), out, base_year, year, overrides)


def read_overrides(folder: Path) -> dict[str, str]:
    """The user's tables, which lie in the folder under the names of ours."""
    files = sorted(p for p in folder.rglob("*") if p.is_file() and not p.name.startswith("."))
    if not files:
        raise InputError(f"{folder} is no folder with tables in it.")
    overrides = {}
    for file in files:
        name = file.relative_to(folder).as_posix().lower()
        if name.removesuffix(".csv") not in table_names() or not name.endswith(".csv"):
            hint = suggestion(name, (f"{known}.csv" for known in table_names()))
            raise InputError(f"{file} replaces no table of Headland. {hint}")
        overrides[name.removesuffix(".csv")] = decode(file.read_bytes(), str(file))
    Tables(overrides)
    return overrides


def build_model(job: BuildJob, services: Services, steps: Steps) -> Model:
    notes: list[dict[str, str]] = []

    def stage(label: str, service: str, method: str, **fields: Any) -> Any:
        steps.say(f"{service}: {label}")
        overrides = {"tables": job.tables}
        answer = steps.do(
            service, lambda: services.call(service, method, overrides=overrides, **fields)
        )
        notes.extend(
            {"stage": service, **MessageToDict(note)} for note in getattr(answer, "notes", ())
        )
        return answer

    paths = [str(path) for path in job.paths]
    label = f"closing the balances of {job.base_year}"
    database = stage(label, "database", "Consolidate", paths=paths, base_year=job.base_year)
    past = {"snapshot": database.snapshot, "history": database.history}
    baseline = stage(
        f"projecting to {job.year}", "baseline", "Project", year=job.year, **past
    ).snapshot
    inputs = {"snapshot": baseline}
    nutrients = stage("nutrient flows", "manure", "DeriveNutrientCoefficients", **inputs)
    inputs["nutrient_coefficients"] = nutrients.coefficients
    factors = stage("emission factors", "emissions", "DeriveEmissionFactors", **inputs).factors
    supply = stage("calibrating", "supply", "CalibrateSupply", emission_factors=factors, **inputs)
    market = stage("calibrating", "market", "CalibrateMarket", snapshot=baseline)

    made = {
        "database": database.snapshot,
        "history": database.history,
        "baseline": baseline,
        "nutrient_coefficients": nutrients.coefficients,
        "emission_factors": factors,
        "supply_parameters": supply.parameters,
        "farms": supply.farms,
        "market_parameters": market.parameters,
        "markets": market.markets,
    }
    manifest = _description(job, services.store.receive(baseline, SNAPSHOT)) | {
        "inputs": [
            {"name": file.name, "sha256": file.sha256, "used": file.used, "remark": file.remark}
            for file in database.files
        ],
        "notes": notes,
        "timings": {name: round(seconds, 2) for name, seconds in steps.seconds.items()},
    }
    with MODEL.publishing(job.out, manifest) as draft:
        for name, cube in made.items():
            (draft / f"{name}.zarr.zip").write_bytes(services.store.content(cube))
    return Model(job.out)


def _description(job: BuildJob, baseline: xr.Dataset) -> dict[str, Any]:
    return {
        "starter": not job.paths,
        "base_year": job.base_year,
        "year": job.year,
        "supply_regions": baseline.sizes["region"],
        "trade_regions": baseline.sizes["exporter"],
        "products": baseline.sizes["product"],
        "origins": origin_shares(baseline),
        "versions": versions(),
        "tables": job.tables,
    }
