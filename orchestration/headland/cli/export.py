from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def export(
    run: Annotated[Path, Argument(help="A run folder.")],
    out: Annotated[Path, Option(help="The file to write.")],
    format: Annotated[
        str | None,
        Option(
            help="csv, xlsx, parquet, netcdf, iamc, gains or gdx.",
            show_default="from the ending of the file",
        ),
    ] = None,
    region: Annotated[list[str] | None, Option(help="Only this region. May be repeated.")] = None,
    variable: Annotated[
        list[str] | None, Option(help="Only this variable. May be repeated.")
    ] = None,
    tables: Annotated[
        Path | None, Option(help="A folder of tables that override those of iamc and gains.")
    ] = None,
) -> None:
    """Write a run's results in the format of another tool.

    Example: headland export runs/carbon-100 --format xlsx --region FR --out france.xlsx
    """
    from headland import api

    api.export(run, out, format, regions=region or (), variables=variable or (), tables=tables)
    print(f"Wrote {out}.")
