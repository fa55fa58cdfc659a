"""A run's summary as Markdown, for a Prefect artifact or a notebook."""

import re

from headland.provenance import caveat
from headland.results.headline import basis, headline, rounded
from headland.results.names import Names
from headland.results.sentences import sentences
from headland.results.stored import Run


def literal(text: str) -> str:
    """Text on one line that no Markdown reader takes for a tag, a link or a table."""
    return re.sub(
        r"[\\`*_\[\]<>&|#~!:@$=]", lambda mark: f"&#{ord(mark[0])};", " ".join(text.split())
    )


def summary_markdown(run: Run) -> str:
    info, scenario = run.info, run.info["scenario"]
    table = [
        "| EU27 | Unit | Baseline | Scenario | Change |",
        "| :-- | :-- | --: | --: | --: |",
        *(
            f"| {f.label} | {f.unit} | {rounded(f.baseline)} | {rounded(f.scenario)} | {f.change} |"
            for f in headline(run.table)
        ),
    ]
    said = sentences(info, run.table, Names(run.tree))
    parts = [
        f"# {literal(scenario['name'])}",
        f"Results for {basis(info)}. {literal(scenario['description'])}",
        "\n".join(f"- {literal(sentence)}" for sentence in said),
        "\n".join(table),
        literal(caveat(info["model"])),
    ]
    return "\n\n".join(parts) + "\n"
