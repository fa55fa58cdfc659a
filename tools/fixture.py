"""Keeps a model and a run of today's formats, which every later version must open.

Run it when a format version is raised: python tools/fixture.py [FOLDER]

It uses the starter model, so it holds no statistics but the food balances and population that
agrifoodpy-data installs. To save room, the model lacks the files that no run reads, and the run
keeps only a part of its results.
"""

import json
import sys
import tarfile
import tempfile
from pathlib import Path

import xarray as xr

import headland
from headland.model import MODEL
from headland.results.stored import RUN, Run, write_results

FIXTURES = Path(__file__).parents[1] / "tests" / "fixtures"
SCENARIO = {"name": "fixture", "carbon_price": 100}
LEFT_OUT = ("report.html", "figures.csv", "database.zarr.zip", "history.zarr.zip")
KEPT_NODES = ("convergence", "baseline/inventory", "scenario/inventory")


def pack(folder: Path, target: Path) -> None:
    """As one stream, so that an array that several cubes share takes room once."""
    with tarfile.open(target, "w:xz", preset=9) as archive:
        for file in sorted(folder.rglob("*")):
            if file.is_file() and file.name not in LEFT_OUT:
                entry = tarfile.TarInfo(file.relative_to(folder).as_posix())
                entry.size = file.stat().st_size
                with file.open("rb") as content:
                    archive.addfile(entry, content)


def thinned(run: Run, folder: Path) -> None:
    """Writes the run again with only the EU27's rows, the inventories and the convergence."""
    tree = xr.DataTree.from_dict({name: run.tree[name].to_dataset() for name in KEPT_NODES})
    tree.attrs = run.tree.attrs
    with RUN.publishing(folder, run.info) as draft:
        write_results(draft, tree, run.table[run.table.region == "EU27"])


def main(fixtures: Path) -> None:
    target = fixtures / f"model-{MODEL.version}-run-{RUN.version}.tar.xz"
    if target.exists():
        sys.exit(f"{target} exists. It stands for what users have stored, so it is not replaced.")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        model = headland.build(out=folder / "model")
        run = headland.run(SCENARIO, model=model, out=folder / "run")
        thinned(run, run.path)
        gases = run.table.query("region == 'EU27' and item == 'TOTAL' and variable == 'ghg'")
        facts = {"ghg": [gases.baseline.item(), gases.scenario.item()]}
        (folder / "expected.json").write_text(json.dumps(facts))
        fixtures.mkdir(parents=True, exist_ok=True)
        pack(folder, target)
    print(f"{target}: {target.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else FIXTURES)
