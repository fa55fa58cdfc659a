"""Keeps a model and a run of today's formats, which every later version must open.

Run it when a format version is raised: python tools/fixture.py [FOLDER]

It uses the starter model, so it holds no statistics but the food balances and population that
agrifoodpy-data installs. Pages, and the cubes that no run reads, are left out to save room.
"""

import json
import sys
import tarfile
import tempfile
from pathlib import Path

import headland
from headland.model import MODEL
from headland.results.stored import RUN

FIXTURES = Path(__file__).parents[1] / "tests" / "fixtures"
SCENARIO = {"name": "fixture", "carbon_price": 100}
LEFT_OUT = ("report.html", "figures.csv", "database.zarr.zip", "history.zarr.zip")


def pack(folder: Path, target: Path) -> None:
    """As one stream, so that an array that several cubes share takes room once."""
    with tarfile.open(target, "w:xz", preset=9) as archive:
        for file in sorted(folder.rglob("*")):
            if file.is_file() and file.name not in LEFT_OUT:
                entry = tarfile.TarInfo(file.relative_to(folder).as_posix())
                entry.size = file.stat().st_size
                with file.open("rb") as content:
                    archive.addfile(entry, content)


def main(fixtures: Path) -> None:
    target = fixtures / f"model-{MODEL.version}-run-{RUN.version}.tar.xz"
    if target.exists():
        sys.exit(f"{target} exists. It stands for what users have stored, so it is not replaced.")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        model = headland.build(out=folder / "model")
        run = headland.run(SCENARIO, model=model, out=folder / "run")
        gases = run.table.query("region == 'EU27' and item == 'TOTAL' and variable == 'ghg'")
        facts = {"ghg": [gases.baseline.item(), gases.scenario.item()]}
        (folder / "expected.json").write_text(json.dumps(facts))
        fixtures.mkdir(parents=True, exist_ok=True)
        pack(folder, target)
    print(f"{target}: {target.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else FIXTURES)
