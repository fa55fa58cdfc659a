"""The outlines of regions for maps, from the user's GISCO files."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from headland_core.errors import InputError
from headland_database.collect import files_under
from headland_database.readers.layouts import outlines_in

_DECIMALS = 3


def boundaries(paths: Iterable[Path], codes: Iterable[str]) -> str:
    """GeoJSON with a feature for each of the codes that a file holds, or "" if there is none.

    The file that knows most of the codes comes first, so outlines of one NUTS version fit together.
    """
    wanted = set(codes)
    found = [_outlines(path, wanted) for given in paths for path in files_under(given)]
    merged: dict[str, Any] = {}
    for outlines in sorted(found, key=len):
        merged |= outlines
    features = [
        {
            "type": "Feature",
            "id": code,
            "properties": {"NUTS_ID": code},
            "geometry": {"type": "MultiPolygon", "coordinates": polygons},
        }
        for code, polygons in sorted(merged.items())
    ]
    collection = {"type": "FeatureCollection", "features": features}
    return json.dumps(collection, separators=(",", ":")) if features else ""


def _outlines(path: Path, wanted: set[str]) -> dict[str, Any]:
    try:
        return {
            code: _polygons(feature["geometry"])
            for feature in outlines_in(path)
            if (code := feature["properties"]["NUTS_ID"]) in wanted
        }
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, IndexError) as error:
        raise InputError(f"{path} holds an outline that cannot be drawn: {error}.") from None


def _polygons(geometry: dict[str, Any]) -> list[Any]:
    rings = geometry["coordinates"]
    return [
        [_ring(ring, clockwise=position == 0) for position, ring in enumerate(polygon)]
        for polygon in ([rings] if geometry["type"] == "Polygon" else rings)
    ]


def _ring(points: list[Any], clockwise: bool) -> list[Any]:
    """On a sphere the direction of a ring says which side is inside."""
    ring = np.array(points, dtype=float)[:, :2].round(_DECIMALS)
    if not (np.abs(ring) <= (180, 90)).all():
        raise ValueError("it is not in degrees, so use GISCO's files with 4326 in their names")
    x, y = ring.T
    is_clockwise = x @ np.roll(y, -1) < y @ np.roll(x, -1)
    return (ring if is_clockwise == clockwise else ring[::-1]).tolist()
