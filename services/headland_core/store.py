"""The store: cubes named by their checksum, in a folder or on S3."""

import contextlib
import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import obstore
import xarray as xr
from obstore.exceptions import BaseError
from obstore.store import LocalStore, ObjectStore, from_url

from headland_api.v1.cube_pb2 import Cube
from headland_core import cubes
from headland_core.cache import Cache
from headland_core.errors import HeadlandError, InputError
from headland_core.inflating import MAX_UNPACKED_BYTES
from headland_core.schemas import Schema

INLINE_BYTES = 1_000_000
_KEY = re.compile(r"cubes/([0-9a-f]{64})\.zarr\.zip")


class Store:
    """Sends and receives cubes: inline when small, by URI when large.

    A stored cube is one object, written atomically and never changed, so retries are safe.
    """

    def __init__(self, location: str) -> None:
        self._objects: ObjectStore
        self.uri = location.rstrip("/")
        if "://" in location and not location.startswith("s3://"):
            raise InputError(f"The store '{location}' is neither a folder nor an s3:// address.")
        with self._reaching("open"):
            if location.startswith("s3://"):
                self._objects = from_url(self.uri)
            else:
                folder = Path(location).resolve()
                self._objects, self.uri = LocalStore(folder, mkdir=True), folder.as_uri()
        self._opened: Cache[xr.Dataset] = Cache(24)

    def send(self, cube: xr.Dataset, schema: Schema) -> Cube:
        content = cubes.pack(schema.label(cube))
        return Cube(zipped_zarr=content) if len(content) < INLINE_BYTES else self.put(content)

    def put(self, content: bytes) -> Cube:
        key = f"cubes/{cubes.digest(content)}.zarr.zip"
        with self._reaching("write to"):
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
        with self._reaching("read from"):
            try:
                found = obstore.get(self._objects, f"cubes/{digest}.zarr.zip")
            except FileNotFoundError:
                raise InputError(f"The store has no cube '{message.uri}'.") from None
            if found.meta["size"] > MAX_UNPACKED_BYTES:
                raise InputError(f"The cube '{message.uri}' is larger than 1 GiB.")
            content = bytes(found.bytes())
        if cubes.digest(content) != digest:
            raise HeadlandError(f"The stored cube '{message.uri}' is damaged.")
        return content

    def unused_since(self, moment: datetime) -> dict[str, int]:
        """The size of each cube that was last put before then. A run puts every cube it needs."""
        with self._reaching("list"):
            return {
                entry["path"]: entry["size"]
                for entry in obstore.list(self._objects, "cubes").collect()
                if _KEY.fullmatch(entry["path"]) and entry["last_modified"] < moment
            }

    def remove(self, key: str, unused_since: datetime) -> None:
        """Leaves the cube if a run has put it again meanwhile."""
        with self._reaching("remove from"), contextlib.suppress(FileNotFoundError):
            if obstore.head(self._objects, key)["last_modified"] < unused_since:
                obstore.delete(self._objects, key)

    @contextlib.contextmanager
    def _reaching(self, verb: str) -> Iterator[None]:
        try:
            yield
        except (BaseError, OSError) as error:
            reason = str(error).partition("\n")[0]
            raise HeadlandError(f"Cannot {verb} the store {self.uri}: {reason}") from None
