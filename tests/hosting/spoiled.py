"""Small zipped zarr groups, written by hand so that they can be wrong."""

import io
import json
import zipfile

BYTES = {"name": "bytes", "configuration": {"endian": "little"}}


def array(shape, chunk=None, codecs=(BYTES,), data_type="float64", fill=0):
    return {
        "zarr_format": 3,
        "node_type": "array",
        "shape": shape,
        "data_type": data_type,
        "fill_value": fill,
        "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": chunk or shape}},
        "chunk_key_encoding": {"name": "default", "configuration": {"separator": "/"}},
        "codecs": list(codecs),
        "dimension_names": [f"d{number}" for number in range(len(shape))],
    }


def zipped(entries, compression=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", compression) as archive:
        for name, part in (
            {"zarr.json": {"zarr_format": 3, "node_type": "group"}} | entries
        ).items():
            archive.writestr(name, part if isinstance(part, bytes) else json.dumps(part))
    return content.getvalue()


def with_shape(shape, chunk=None):
    return zipped({"value/zarr.json": array(shape, chunk)})
