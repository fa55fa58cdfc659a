"""The store: cubes named by their checksum, in a folder or on S3."""

import re
from pathlib import Path

import obstore
import xarray as xr
from obstore.store import LocalStore, ObjectStore, from_url

from headland_api.v1.cube_pb2 import Cube
from headland_core import cubes
from headland_core.cache import Cache
from headland_core.errors import HeadlandError, InputError
from headland_core.schemas import Schema

INLINE_BYTES = 1_000_000
_KEY = re.compile(r"cubes/([0-9a-f]{64})\.zarr\.zip")


class Store:
    """Sends and receives cubes: inline when small, by URI when large.

    A stored cube is one object, written atomically and never changed, so retries are safe.
    """

    def __init__(self, location: str) -> None:
        self._objects: ObjectStore
        if location.startswith("s3://"):
            self._objects, self.uri = from_url(location), location.rstrip("/")
        else:
            folder = Path(location).resolve()
            self._objects, self.uri = LocalStore(folder, mkdir=True), folder.as_uri()
        self._opened: Cache[xr.Dataset] = Cache(24)

    def send(self, cube: xr.Dataset, schema: Schema) -> Cube:
        content = cubes.pack(schema.label(cube))
        return Cube(zipped_zarr=content) if len(content) < INLINE_BYTES else self.put(content)

    def put(self, content: bytes) -> Cube:
        key = f"cubes/{cubes.digest(content)}.zarr.zip"
        obstore.put(self._objects, key, content)
        return Cube(uri=f"{self.uri}/{key}")

    def receive(self, message: Cube, schema: Schema) -> xr.Dataset:
        """The cube, checked against its schema. Callers share it, and must not change it."""
        return self._opened.get(
            (self.digest(message), schema.name),
            lambda: schema.check(cubes.unpack(self.content(message))),
        )

    def digest(self, message: Cube) -> str:
        if not message.uri:
            return cubes.digest(message.zipped_zarr)
        match = _KEY.fullmatch(message.uri.removeprefix(f"{self.uri}/"))
        if not match or not message.uri.startswith(self.uri):
            raise InputError(f"'{message.uri}' is not a cube in the configured store.")
        return match[1]

    def content(self, message: Cube) -> bytes:
        if not message.uri:
            return message.zipped_zarr
        digest = self.digest(message)
        try:
            content = bytes(obstore.get(self._objects, f"cubes/{digest}.zarr.zip").bytes())
        except FileNotFoundError:
            raise InputError(f"The store has no cube '{message.uri}'.") from None
        if cubes.digest(content) != digest:
            raise HeadlandError(f"The stored cube '{message.uri}' is damaged.")
        return content
