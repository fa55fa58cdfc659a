import numpy as np
import pytest
import xarray as xr

from headland_api.v1.cube_pb2 import Cube
from headland_core import cubes
from headland_core.errors import HeadlandError, InputError
from headland_core.schemas.supply import SIGNALS
from headland_core.store import Store


def signals(count=2):
    values = np.random.default_rng(0).random((2, count))
    coords = {"member": ["NA", "Île-de-France"], "signal": [f"sell:{n}" for n in range(count)]}
    return xr.Dataset({"value": (("member", "signal"), values)}, coords)


@pytest.mark.parametrize(("count", "by_uri"), [(2, False), (100_000, True)])
def test_a_cube_arrives_as_it_was_sent(tmp_path, count, by_uri):
    message = Store(str(tmp_path)).send(signals(count), SIGNALS)
    assert bool(message.uri) == by_uri
    xr.testing.assert_equal(Store(str(tmp_path)).receive(message, SIGNALS), signals(count))


def test_the_same_cube_packs_to_the_same_bytes():
    assert cubes.pack(signals()) == cubes.pack(signals())


@pytest.mark.parametrize(
    ("spoil", "named"),
    [
        (lambda cube: cube.assign(value=cube.value.assign_attrs(units="EUR")), "is in 'EUR'"),
        (lambda cube: cube.transpose(), "dimensions"),
        (lambda cube: cube.where(cube.member == "NA"), "NaN"),
        (lambda cube: cube.rename(value="price"), "'value' is missing"),
    ],
)
def test_a_cube_that_breaks_its_schema_is_refused_on_arrival(tmp_path, spoil, named):
    message = Cube(zipped_zarr=cubes.pack(spoil(SIGNALS.label(signals()))))
    with pytest.raises(InputError, match=named):
        Store(str(tmp_path)).receive(message, SIGNALS)


def test_a_damaged_cube_in_the_store_is_reported(tmp_path):
    store = Store(str(tmp_path))
    message = store.put(cubes.pack(SIGNALS.label(signals())))
    file = next((tmp_path / "cubes").iterdir())
    file.write_bytes(file.read_bytes()[:-1])
    with pytest.raises(HeadlandError, match="damaged"):
        store.receive(message, SIGNALS)
