from datetime import UTC, datetime, timedelta
from typing import Annotated

from typer import Option


def clean(
    older_than: Annotated[
        int, Option(min=1, max=36500, metavar="DAYS", help="Keep what was used in these last days.")
    ] = 7,
    store: Annotated[
        str | None,
        Option(envvar="HEADLAND_STORE", help="A folder or s3:// store to clean as well."),
    ] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="List it, and remove nothing.")] = False,
) -> None:
    """Remove old starter models, build stages and stored arrays. Models and runs are not touched.

    Everything that it removes is made again when needed, and runs may go on meanwhile.
    """
    from headland.cleaning import stale_in_cache, stale_in_store
    from headland_core.store import Store

    before = datetime.now(UTC) - timedelta(days=older_than)
    found = [*stale_in_cache(before), *(stale_in_store(Store(store), before) if store else ())]
    stale = {entry.name: entry for entry in found}.values()
    for entry in stale:
        print(entry.name)
        if not dry_run:
            entry.remove()
    megabytes = sum(entry.size for entry in stale) / 1e6
    items = f"{len(stale)} item{'s' * (len(stale) != 1)}"
    print(f"{'Would remove' if dry_run else 'Removed'} {items}, {megabytes:,.1f} MB.")
