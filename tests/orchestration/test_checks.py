import shutil

import pytest
import zarr

from headland import HeadlandError
from headland.results.checks import check_results, check_run
from headland.results.stored import Run


@pytest.fixture
def copy(solve, tmp_path):
    return Run(shutil.copytree(solve("carbon-100").path, tmp_path / "run"))


@pytest.mark.parametrize(
    ("array", "topic"),
    [
        ("farms/level", "land"),
        ("farms/feed_eaten", "feed"),
        ("nutrients/surplus", "nutrients"),
        ("inventory/emissions", "emissions"),
        ("markets/trade", "markets"),
    ],
)
def test_a_corrupted_array_breaks_its_balance(solve, array, topic):
    run = solve("carbon-100")
    tree = run.tree.copy(deep=True)
    tree[f"scenario/{array}"].values[0] *= 1.01
    findings = check_results(tree, run.table, run.info)
    assert topic in {finding.topic for finding in findings if not finding.holds}


def test_the_command_passes_a_run_and_fails_it_once_corrupted(copy, command):
    assert command("check", copy.path).returncode == 0
    stored = zarr.open_array(copy.path / "results.zarr/scenario/markets/production", mode="r+")
    stored[0, 0] *= 2
    failed = command("check", copy.path)
    assert failed.returncode == 1
    assert "each region sells what it makes" in failed.stderr


def test_an_edited_table_fails(copy):
    table = copy.read_table()
    table.loc[(table.region == "FR") & (table.variable == "ghg"), "scenario"] *= 0.9
    table.to_csv(copy.path / "results.csv", index=False)
    assert {f.topic for f in check_run(copy) if not f.holds} == {"table", "files"}


def test_a_missing_chunk_is_reported_and_never_read_as_nan(copy):
    shutil.rmtree(copy.path / "results.zarr/scenario/farms/level/c")
    with pytest.raises(HeadlandError, match="damaged"):
        _ = copy.tree
