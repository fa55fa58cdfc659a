"""The Python interface, in the places where people call it."""

import subprocess
import sys

import pytest
from figures import change, pair

import headland

# No `if __name__ == "__main__"`, which a child made by multiprocessing's spawn would need. A
# notebook has an event loop running, as this has.
SCRIPT = """
import asyncio, multiprocessing
import headland

multiprocessing.set_start_method("spawn")

async def cell():
    return headland.run(headland.Scenario(name="a b", carbon_price=100), progress=None)

run = asyncio.run(cell())
print(run.path.as_posix(), run.headline.percent_change[0])
"""


@pytest.mark.slow
def test_a_script_needs_no_main_guard_and_may_run_in_an_event_loop(carbon, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    folder, percent = done.stdout.split()
    assert folder == "runs/a-b"
    assert float(percent) == pytest.approx(100 * change(carbon, "ghg"))


def test_a_variable_comes_as_a_labelled_array(carbon):
    prices = headland.open(str(carbon.path)).array("producer_price").sel(region="FR", item="BEEF")
    assert tuple(prices.sel(case=["baseline", "scenario"]).values) == pair(
        carbon, "producer_price", "BEEF", "FR"
    )
    assert (prices.region_name, prices.producer_price_unit) == ("France", "EUR/t")
    with pytest.raises(headland.InputError, match="Did you mean 'income'"):
        carbon.array("incom")


def test_a_notebook_shows_the_key_figures_and_the_name_as_text(variant):
    shown = variant(name="<script>")._repr_html_()
    assert "Farm greenhouse gases" in shown
    assert "&lt;script&gt;" in shown and "<script>" not in shown


def test_wrong_input_raises_the_command_s_message(tmp_path):
    with pytest.raises(headland.InputError, match="Did you mean 'carbon_price'"):
        headland.run({"carbon_prize": 1})
    with pytest.raises(headland.InputError, match="nowhere does not exist"):
        headland.build(tmp_path / "nowhere", out=tmp_path / "model")


def test_every_public_name_can_be_imported():
    assert all(getattr(headland, name) for name in dir(headland))
