import runpy
from pathlib import Path

import pytest

from headland_baseline.projection import project
from headland_core.schemas.snapshot import HISTORY, SNAPSHOT
from headland_core.tables import Tables

BACKCAST = Path(__file__).parents[2] / "benchmarks" / "backcast.py"


@pytest.mark.slow
def test_from_2010_yields_beat_no_change_and_areas_and_herds_stay_near_it(
    real_data, regional, services
):
    past = services.call(
        "database",
        "Consolidate",
        paths=[str(real_data / "statistics")],
        base_year=2010,
        last_year=2010,
    )
    base = services.store.receive(past.snapshot, SNAPSHOT)
    history = services.store.receive(past.history, HISTORY)
    for name in ("level", "yields", "production", "food"):
        assert history[name].sel(year=slice(2011, None)).isnull().all()
    projected = project(base, history, 2016, Tables()).snapshot
    errors = runpy.run_path(str(BACKCAST))["errors"]
    ratio = errors(base, projected, regional.cube("history")).ratio
    assert ratio[["Crop yields", "Milk yields"]].max() < 1
    assert ratio[["Areas", "Herds"]].max() < 1.15
