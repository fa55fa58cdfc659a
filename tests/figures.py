"""Picks figures out of a run's table."""


def pair(run, variable, item="TOTAL", region="EU27"):
    """The baseline and the scenario value."""
    table = run.table
    found = table[(table.region == region) & (table["item"] == item) & (table.variable == variable)]
    assert len(found) == 1, f"{len(found)} rows for {variable} of {item} in {region}"
    return found.baseline.item(), found.scenario.item()


def change(run, variable, item="TOTAL", region="EU27"):
    baseline, scenario = pair(run, variable, item, region)
    return scenario / baseline - 1
