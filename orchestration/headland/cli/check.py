from pathlib import Path
from typing import Annotated

from typer import Argument

from headland.cli.terminal import show_table
from headland_core.errors import HeadlandError


def check(run: Annotated[Path, Argument(help="A run folder.")]) -> None:
    """Recompute a run's land, feed, nutrient, emission and market balances from its results."""
    from headland.results.checks import check_run
    from headland.results.stored import Run

    findings = check_run(Run(run))
    rows = ([f.topic, f.what, f"{f.gap:.0e}", "ok" if f.holds else "FAILS"] for f in findings)
    show_table(["Topic", "Balance", "Largest gap", ""], rows, text_columns=2)
    if failed := [finding for finding in findings if not finding.holds]:
        raise HeadlandError(
            f"{len(failed)} of {len(findings)} checks fail.\n" + "\n".join(map(str, failed))
        )
    print(f"All {len(findings)} checks hold.")
