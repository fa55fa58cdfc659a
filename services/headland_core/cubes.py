"""Cubes as zipped zarr: the same dataset always gives the same bytes."""

import hashlib
import io
import zipfile

import xarray as xr
from zarr.core.buffer import default_buffer_prototype
from zarr.storage import MemoryStore

from headland_core.errors import InputError
from headland_core.inflating import inflate


def storable(cube: xr.Dataset) -> xr.Dataset:
    """The cube with string labels as objects, which zarr stores without truncation."""
    cube = cube.drop_encoding()
    texts = {
        name: (coord.dims, coord.values.astype(object))
        for name, coord in cube.coords.items()
        if coord.dtype.kind in "OUT"
    }
    return cube.assign_coords(texts)


def single_chunks(cube: xr.Dataset) -> dict[str, dict[str, object]]:
    """An encoding with one chunk for each array."""
    return {
        str(name): {"chunks": tuple(max(size, 1) for size in array.shape)}
        for name, array in cube.variables.items()
    }


def pack(cube: xr.Dataset) -> bytes:
    entries: dict = {}
    storable(cube).to_zarr(
        MemoryStore(entries), consolidated=False, zarr_format=3, encoding=single_chunks(cube)
    )
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in sorted(entries):
            archive.writestr(zipfile.ZipInfo(name), entries[name].to_bytes())
    return content.getvalue()


def unpack(content: bytes) -> xr.Dataset:
    buffer = default_buffer_prototype().buffer
    try:
        entries = {name: buffer.from_bytes(part) for name, part in inflate(content).items()}
        store = MemoryStore(entries, read_only=True)
        cube = xr.open_zarr(store, consolidated=False, zarr_format=3, chunks=None)
        return storable(cube.load())
    except Exception as error:
        raise InputError(f"The cube is not readable zipped zarr: {error}") from error


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
