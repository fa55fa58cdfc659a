from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from headland.cli.terminal import progress
from headland_core.errors import HeadlandError, listing


def fetch(
    folder: Annotated[Path, Argument(help="Where the statistics go.")],
    only: Annotated[
        list[str] | None, Option(help="A data set or a publisher, such as apro_cpshr or faostat.")
    ] = None,
    boundaries: Annotated[
        bool, Option(help="Also get GISCO's outlines for maps, which are not free for every use.")
    ] = False,
    refresh: Annotated[bool, Option(help="Download again what is up to date.")] = False,
    retries: Annotated[int, Option(min=0, help="Further attempts at each file.")] = 5,
    timeout: Annotated[float, Option(min=0.01, help="Seconds that a server may be silent.")] = 120,
    base_url: Annotated[
        str | None, Option(help="A mirror to ask in place of the publishers.")
    ] = None,
) -> None:
    """Download the statistics that build reads from Eurostat and FAOSTAT.

    Run it again to continue a download or to update. Example: headland fetch statistics
    """
    from headland import fetch as downloads

    wanted = downloads.chosen(only or [], boundaries, base_url)
    patience = downloads.Patience(retries, timeout)
    outcomes = downloads.fetch(folder, wanted, progress, patience, refresh)
    for outcome in outcomes:
        cause = f" ({outcome.cause})" if outcome.cause else ""
        print(f"{outcome.wanted.name}: {outcome.state}{cause}")
    if faults := [outcome.wanted.name for outcome in outcomes if outcome.is_fault]:
        raise HeadlandError(f"Could not get {listing(faults)}. Run the command again to continue.")
    print(f"Next: headland build {folder} --out model")
