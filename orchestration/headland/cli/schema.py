import json
from pathlib import Path
from typing import Annotated

from typer import Option


def schema(
    out: Annotated[Path | None, Option(help="The file to write.", show_default="print it")] = None,
) -> None:
    """Give the JSON Schema of scenarios, with which editors complete and check keys.

    Example: headland schema --out scenario.schema.json
    """
    from headland.exports import replacing
    from headland.scenario.json_schema import json_schema

    text = json.dumps(json_schema(), indent=2)
    if out is None:
        print(text)
        return
    with replacing(out) as draft:
        draft.write_text(text + "\n", encoding="utf-8")
    print(f"Wrote {out}.")
