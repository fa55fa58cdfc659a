"""Write the reference pages that follow from the code, or with --check say if they are current."""

import sys
from pathlib import Path

from headland.results.variables import variable_reference
from headland.scenario.describing import key_reference
from headland_core.schemas import SCHEMAS
from headland_core.tables import shipped, table_names

FOLDER = Path(__file__).parent.parent / "docs" / "reference"


def table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def arrays() -> str:
    parts = ["# Arrays", "The cubes that the services exchange. `make docs` writes this page."]
    for schema in SCHEMAS.values():
        rows = [[f"`{n}`", a.dims, a.unit, a.meaning] for n, a in schema.arrays.items()]
        header = ["Array", "Dimensions", "Unit", "Meaning"]
        parts += [f"## {schema.name}", schema.meaning, table(header, rows)]
    return "\n\n".join(parts) + "\n"


def tables() -> str:
    parts = ["# Tables", "Headland's coefficients and priors. `make docs` writes this page."]
    for found in map(shipped, table_names()):
        rows = [[f"`{n}`", c.unit or "", c.meaning, c.source] for n, c in found.columns.items()]
        about = f"{found.title} Key: {', '.join(found.key)}."
        parts += [f"## {found.name}", about, table(["Column", "Unit", "Meaning", "Source"], rows)]
    return "\n\n".join(parts) + "\n"


def main() -> None:
    pages = {
        "arrays": arrays,
        "tables": tables,
        "keys": key_reference,
        "variables": variable_reference,
    }
    for topic, write in pages.items():
        name, text = f"{topic}.md", write()
        page = FOLDER / name
        if "--check" not in sys.argv:
            FOLDER.mkdir(parents=True, exist_ok=True)
            page.write_text(text, encoding="utf-8")
        elif not page.exists() or page.read_text(encoding="utf-8") != text:
            sys.exit(f"Out of date, run `make docs`: {name}")


if __name__ == "__main__":
    main()
