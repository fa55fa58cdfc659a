"""Descriptions and arrays as the messages of coupling.proto."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

import xarray as xr
from zarr.storage import MemoryStore

from headland.links.variables import Arrays, Description, Variable
from headland_api.v1 import coupling_pb2 as api
from headland_api.v1.cube_pb2 import Cube
from headland_core import cubes
from headland_core.errors import InputError
from headland_core.store import Store

CHUNK_BYTES = 2**20
MAX_EXCHANGE_BYTES = 2**30
_AGGREGATIONS: dict[Any, Any] = {
    "": api.AGGREGATION_UNSPECIFIED,
    "sum": api.AGGREGATION_SUM,
    "mean": api.AGGREGATION_MEAN,
}
_PLAIN_FIELDS = ("name", "unit", "meaning", "weight", "optional", "slope_of", "slope_by")


def to_message(description: Description) -> api.DescribeResponse:
    def variable(v: Variable) -> api.Variable:
        return api.Variable(
            dimensions=[api.Dimension(name=dim, labels=own) for dim, own in v.dims.items()],
            aggregation=_AGGREGATIONS[v.aggregation],
            example=v.example,
            **{name: getattr(v, name) for name in _PLAIN_FIELDS},
        )

    return api.DescribeResponse(
        name=description.name,
        inputs=map(variable, description.inputs),
        outputs=map(variable, description.outputs),
        regions=[api.RegionGroup(name=n, countries=own) for n, own in description.regions.items()],
        store=description.store,
    )


def from_message(message: api.DescribeResponse) -> Description:
    words = {number: word for word, number in _AGGREGATIONS.items()}

    def variable(v: api.Variable) -> Variable:
        return Variable(
            dims={dimension.name: list(dimension.labels) for dimension in v.dimensions},
            aggregation=words.get(v.aggregation, ""),
            example=v.example if v.HasField("example") else None,
            **{name: getattr(v, name) for name in _PLAIN_FIELDS},
        )

    return Description(
        message.name,
        [variable(v) for v in message.inputs],
        [variable(v) for v in message.outputs],
        {group.name: list(group.countries) for group in message.regions},
        message.store,
    )


def pack_plain(arrays: Arrays) -> bytes:
    """Zipped zarr that any language reads with a zip library alone: nothing is compressed.

    Where variables give one dimension different labels, each has its own, as `region@variable`.
    """
    try:
        cube = xr.Dataset(dict(zip(arrays, xr.align(*arrays.values(), join="exact"), strict=True)))
    except ValueError:
        cube = xr.Dataset({name: _own_dimensions(name, array) for name, array in arrays.items()})
    entries: dict = {}
    encoding = {
        name: own | {"compressors": None} for name, own in cubes.single_chunks(cube).items()
    }
    cubes.storable(cube).to_zarr(MemoryStore(entries), consolidated=False, encoding=encoding)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in sorted(entries):
            archive.writestr(zipfile.ZipInfo(name), entries[name].to_bytes())
    return content.getvalue()


def _own_dimensions(name: str, array: xr.DataArray) -> xr.DataArray:
    return array.rename({dim: f"{dim}@{name}" for dim in array.dims})


def unpack_arrays(content: bytes) -> Arrays:
    cube = cubes.unpack(content)
    return {
        str(name): array.rename({dim: str(dim).partition("@")[0] for dim in array.dims})
        for name, array in cube.data_vars.items()
    }


def parcel(content: bytes, store: Store | None) -> tuple[Cube | None, Iterator[bytes]]:
    """A small cube goes inline, and a large one by URI through a shared store or else in chunks."""
    if len(content) <= CHUNK_BYTES:
        return Cube(zipped_zarr=content), iter(())
    if store:
        return store.put(content), iter(())
    return None, chunks_of(content)


def chunks_of(content: bytes, size: int = CHUNK_BYTES) -> Iterator[bytes]:
    return (content[start : start + size] for start in range(0, len(content), size))


def unwrap(cube: Cube, chunks: Iterable[bytes], store: Store | None) -> bytes:
    content = bytearray()
    for chunk in chunks:
        content += chunk
        if len(content) > MAX_EXCHANGE_BYTES:
            raise InputError("An exchange is limited to 1 GiB.")
    if not cube.uri:
        return cube.zipped_zarr or bytes(content)
    if store is None:
        raise InputError(f"'{cube.uri}' cannot be read: no store is shared.")
    return store.content(cube)
