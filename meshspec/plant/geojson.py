"""A GeoJSON file's lines and polygon edges as straight segments, layer by layer."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from meshspec.errors import InputError, Problem
from meshspec.files.limits import MAX_WALL_SEGMENTS, check_limit
from meshspec.files.text import read_text, shown
from meshspec.plant.arrays import Floats
from meshspec.plant.drawing import DEGREES, FEWER_SEGMENTS, Drawing, segments_along

NO_LAYER = "0"
_FIX = "Export it again as GeoJSON."
_LISTS_ABOVE_A_LINE = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
_MOST_DEGREES = 1.0
"""No plant spans a degree, which is some 100 km: larger figures are lengths."""


def read_geojson(path: Path, wanted: Callable[[str], bool]) -> Drawing:
    """A feature's layer is its `layer` property."""
    file = shown(path)
    document = _parse(path)
    features = document.get("features", [document])
    if not isinstance(features, list):
        raise InputError(Problem("The drawing is damaged: its features are no list.", _FIX, file))
    parts: dict[str, list[Floats]] = {}
    names, total = set(), 0
    for number, feature in enumerate(features, start=1):
        try:
            layer = _layer(feature)
            for line in _lines(feature.get("geometry", feature)):
                names.add(layer)
                if wanted(layer):
                    total += len(line) - 1
                    check_limit(total, MAX_WALL_SEGMENTS, "wall segments", FEWER_SEGMENTS, file)
                    parts.setdefault(layer, []).append(segments_along([_xy(p) for p in line]))
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError):
            message = f"The drawing is damaged: feature {number} has no proper geometry."
            raise InputError(Problem(message, _FIX, file)) from None
    layers = {name: np.concatenate(each) for name, each in parts.items()}
    drawing = Drawing(layers, tuple(sorted(names)), None)
    return Drawing(layers, drawing.names, DEGREES) if _in_degrees(drawing.segments()) else drawing


def _parse(path: Path) -> dict[str, Any]:
    text, file = read_text(path), shown(path)
    if not text.strip():
        raise InputError(Problem("The drawing is empty.", _FIX, file))
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        message = f"The drawing is damaged: {error.msg} (column {error.colno})."
        raise InputError(Problem(message, _FIX, file, error.lineno)) from None
    except (RecursionError, ValueError):
        document = None
    if not isinstance(document, dict) or "type" not in document:
        raise InputError(Problem("This is no GeoJSON drawing.", _FIX, file))
    return document


def _layer(feature: dict[str, Any]) -> str:
    properties = feature.get("properties") or {}
    layer = next((value for key, value in properties.items() if key.lower() == "layer"), None)
    return NO_LAYER if layer is None else str(layer)


def _xy(position: list[float]) -> tuple[float, float]:
    x, y, *_ = position
    return float(x), float(y)


def _lines(geometry: dict[str, Any] | None) -> Iterator[list[Any]]:
    if geometry is None or geometry["type"] in ("Point", "MultiPoint"):
        return
    if geometry["type"] == "GeometryCollection":
        for member in geometry["geometries"]:
            yield from _lines(member)
        return
    lines = [geometry["coordinates"]]
    for _ in range(_LISTS_ABOVE_A_LINE[geometry["type"]]):
        lines = [line for group in lines for line in group]
    yield from lines


def _in_degrees(segments: Floats) -> bool:
    points = segments.reshape(-1, 2)
    if len(points) == 0 or not (np.abs(points) <= (180, 90)).all():
        return False
    return bool(np.ptp(points, axis=0).max() < _MOST_DEGREES)
