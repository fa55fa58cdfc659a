"""The split of a cut, for a region with a cow and a hen that each sell 100 and emit 80 and 20."""

import pytest
import xarray as xr
from pytest import approx

from headland.results.abatement import split


def region(output, ghg):
    dims = ("region", "activity")
    return xr.Dataset(
        {
            "level": (dims, [output]),
            "main_output": (dims, [output]),
            "output": ((*dims, "good"), [[[output[0], 0], [0, output[1]]]]),
            "price": (("region", "good"), [[10.0, 10.0]]),
            "ghg": (dims, [ghg]),
        },
        {"region": ["A"], "activity": ["cow", "hen"], "good_kind": ("good", ["market"] * 2)},
    )


@pytest.mark.parametrize(
    ("output", "ghg", "technology", "production", "mix"),
    [
        ([10.0, 10.0], [60.0, 20.0], 20, 0, 0),
        ([9.0, 9.0], [72.0, 18.0], 0, 10, 0),
        ([5.0, 15.0], [40.0, 30.0], 0, 0, 30),
        ([5.0, 10.0], [30.0, 20.0], 10, 25, 15),
    ],
)
def test_a_cut_is_put_down_to_its_cause(output, ghg, technology, production, mix):
    causes = split(region([10.0, 10.0], [80.0, 20.0]), region(output, ghg))
    assert causes.sum(["region", "activity"]).values == approx([technology, production, mix])
