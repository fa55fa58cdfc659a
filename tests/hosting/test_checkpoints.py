import pytest
import xarray as xr

from headland import InputError
from headland.checkpoints import UNFINISHED, Checkpoints
from headland.loop import LoopState


@pytest.fixture
def saved(tmp_path):
    signals = xr.DataArray([0.1 + 0.2, 1.25], {"member": ["NA", "FR"]})
    checkpoints = Checkpoints(tmp_path / "run", "question")
    checkpoints.save(LoopState(signals, signals / 3, 0.5, history=[{"iteration": 1}]))
    return checkpoints, signals


def test_a_checkpoint_comes_back_to_the_last_bit(saved):
    checkpoints, signals = saved
    state = checkpoints.load()
    xr.testing.assert_identical(state.levels, signals / 3)
    assert (state.step, state.history) == (0.5, [{"iteration": 1}])


@pytest.mark.parametrize(
    "spoil", [lambda t: t.replace("1.25", "1.35"), lambda t: t[:99], "[]".format]
)
def test_a_damaged_checkpoint_is_reported(saved, spoil):
    file = saved[0].folder / "checkpoint.json"
    file.write_text(spoil(file.read_text()))
    with pytest.raises(InputError, match="damaged"):
        saved[0].load()


def test_a_kill_during_the_first_checkpoint_does_not_block_the_next_run(tmp_path):
    checkpoints = Checkpoints(tmp_path / "run", "question")
    checkpoints.folder.mkdir()
    (checkpoints.folder / ".unfinished.json.draft-0123abcd").write_text("{")
    UNFINISHED.claim(checkpoints.folder)
    assert checkpoints.load() is None
    checkpoints.discard()
    assert not any(tmp_path.iterdir())
