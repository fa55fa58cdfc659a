"""A small message cannot become a huge array."""

import gzip
import zipfile

import numpy as np
import pytest
import xarray as xr
from hosting.spoiled import BYTES, array, with_shape, zipped
from numcodecs import Zstd

from headland import InputError
from headland_core import cubes

ZSTD = {"name": "zstd", "configuration": {"level": 0, "checksum": False}}
GZIP = {"name": "gzip", "configuration": {"level": 5}}
TEXT = {"name": "vlen-utf8", "configuration": {}}


def one_chunk(metadata, chunk):
    return zipped({"value/zarr.json": metadata, "value/c/0": chunk})


def labels(count, chunk):
    return one_chunk(array([count], None, [TEXT, ZSTD], "string", ""), Zstd().encode(chunk))


TOO_MUCH = {
    "more than 67,108,864 values": lambda: with_shape([10**6, 10**6]),
    "'value' has more than 67,108,864": lambda: with_shape([0, 10**12], [1, 1]),
    "has more than 67,108,864 values": lambda: with_shape([2], [10**10]),
    "more than 8 dimensions": lambda: with_shape([1] * 9),
    "no valid shape": lambda: with_shape([-1]),
    "more than 8192 chunks": lambda: with_shape([10**7], [1]),
    "take more than 1 GiB": lambda: zipped({f"{n}/zarr.json": array([2**26]) for n in "abc"}),
    "arrays take more": lambda: one_chunk(array([9999], None, [TEXT], "string", "x" * 10**6), b""),
    "more than 512 arrays": lambda: zipped({f"a{n}/zarr.json": array([1]) for n in range(513)}),
    "metadata take more": lambda: zipped({"value/zarr.json": b" " * (2**24 + 1)}),
    "larger than its shape": lambda: one_chunk(
        array([2], None, [BYTES, ZSTD]), Zstd().encode(bytes(2**25))
    ),
    "chunk that is larger": lambda: one_chunk(
        array([2], None, [BYTES, GZIP]), gzip.compress(bytes(2**20))
    ),
    "has a chunk that is larger": lambda: labels(1, bytes(2**25)),
    "wrong count of labels": lambda: labels(2, b"\xff\xff\xff\xff"),
    "codec 'zstd'": lambda: one_chunk(array([2], None, [BYTES, ZSTD, ZSTD]), b""),
    "codec 'numcodecs.pickle'": lambda: one_chunk(
        array([2], None, [BYTES, {"name": "numcodecs.pickle"}]), b""
    ),
    "neither numbers nor text": lambda: one_chunk(array([2], data_type="bytes"), b""),
    "stored or deflated": lambda: zipped({}, zipfile.ZIP_BZIP2),
    "not readable": lambda: one_chunk(array([2]), b"short"),
}


@pytest.mark.parametrize("named", TOO_MUCH)
def test_a_cube_past_a_limit_is_refused(named):
    with pytest.raises(InputError, match=named):
        cubes.unpack(TOO_MUCH[named]())


@pytest.mark.parametrize(
    ("codec", "compress"), [([], bytes), ([GZIP], gzip.compress), ([ZSTD], Zstd().encode)]
)
def test_another_writer_may_chunk_and_compress_as_it_likes(codec, compress):
    chunks = {f"value/c/{n}": compress(np.array([n, n + 0.5], "<f8").tobytes()) for n in (0, 1)}
    content = zipped({"value/zarr.json": array([3], [2], [BYTES, *codec]), **chunks})
    assert cubes.unpack(content).value.values.tolist() == [0, 0.5, 1]


def test_empty_and_scalar_arrays_pass():
    cube = xr.Dataset({"none": ("rule", np.zeros(0)), "one": 2.5, "flag": ("place", [True, False])})
    cube = cube.assign_coords(rule=np.array([], str), place=["", "Île"])
    xr.testing.assert_equal(cubes.unpack(cubes.pack(cube)), cubes.storable(cube))
