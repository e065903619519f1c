"""A DXF drawing's line work as straight segments, layer by layer, with its blocks expanded."""

import logging
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf.path import make_path

from meshspec.errors import InputError, Problem
from meshspec.files.limits import MAX_BLOCK_DEPTH, MAX_WALL_SEGMENTS, check_limit
from meshspec.files.text import read_bytes, shown
from meshspec.plant.arrays import Floats
from meshspec.plant.drawing import FEWER_SEGMENTS, Drawing, segments_along

# Text, dimensions, hatching and points are clutter, even on a wall's layer.
_LINE_WORK = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "MLINE"}
_LINE_WORK |= {"SOLID", "TRACE"}
_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m"}
_CURVE_ERROR = 0.002
"""How far a curve's segments may stray from it, as a share of its size: units may be unknown."""

Layers = dict[str, Floats]

# Without a handler, the library's remarks on old files would reach the terminal.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def read_dxf(path: Path, wanted: Callable[[str], bool]) -> Drawing:
    """The model space of a DXF file. Only the `wanted` layers are turned into segments."""
    file = shown(path)
    data = read_bytes(path)
    fix = "Save it again from the CAD program, as DXF."
    if data.startswith(b"AC10"):
        raise InputError(Problem("This is a DWG file.", fix, file))
    if not data.strip():
        raise InputError(Problem("The drawing is empty.", fix, file))
    try:
        document = ezdxf.readfile(path)
        walk = _Walk(file, wanted)
        layers = walk.layers(document.modelspace(), "0", ())
        unit = _UNITS.get(document.header.get("$INSUNITS", 0))
    except InputError:
        raise
    # A damaged file can trip the library in any way at all.
    except Exception as error:
        cause = str(error).replace(str(path), path.name).rstrip(".") or "it ends too soon"
        message = f"The drawing is damaged, or is no DXF file ({cause[:200]})."
        raise InputError(Problem(message, fix, file)) from None
    return Drawing(layers, tuple(sorted(walk.names)), unit)


class _Walk:
    """Expands each block once, and refuses a drawing before it outgrows the limit."""

    def __init__(self, file: str, wanted: Callable[[str], bool]) -> None:
        self.names: set[str] = set()
        self._file, self._wanted = file, wanted
        self._blocks: dict[tuple[str, str], Layers] = {}

    def layers(self, entities: Iterable[Any], inherited: str, within: tuple[str, ...]) -> Layers:
        """The segments of `entities`. Those on layer 0 take the layer that their block is on."""
        parts: dict[str, list[Floats]] = {}
        total = 0
        for entity in entities:
            kind = entity.dxftype()
            if kind != "INSERT" and kind not in _LINE_WORK:
                continue
            layer = inherited if entity.dxf.layer == "0" else entity.dxf.layer
            if kind == "INSERT":
                found = self._inserted(entity, layer, within)
            else:
                self.names.add(layer)
                found = {layer: _segments(entity)} if self._wanted(layer) else {}
            for name, segments in found.items():
                parts.setdefault(name, []).append(segments)
                total += len(segments)
            self._check_size(total)
        return {name: np.concatenate(each) for name, each in parts.items()}

    def _inserted(self, insert: Any, layer: str, within: tuple[str, ...]) -> Layers:
        block = insert.block()
        if block is None:
            return {}
        if block.name in within:
            chain = " > ".join((*within[within.index(block.name) :], block.name))
            message = f'The block "{block.name}" contains itself ({chain}).'
            raise InputError(Problem(message, "Repair the drawing in the CAD program.", self._file))
        fix = "Explode some of the blocks."
        check_limit(len(within) + 1, MAX_BLOCK_DEPTH, "blocks within blocks", fix, self._file)
        key = (block.name, layer)
        if key not in self._blocks:
            self._blocks[key] = self.layers(block, layer, (*within, block.name))
        content = self._blocks[key]
        size = sum(map(len, content.values()))
        if size == 0:
            return {}
        self._check_size(size * insert.mcount)
        copies = insert.multi_insert() if insert.mcount > 1 else [insert]
        matrices = [np.array(list(copy.matrix44().rows())) for copy in copies]
        return {
            name: np.concatenate([segments @ m[:2, :2] + m[3, :2] for m in matrices])
            for name, segments in content.items()
        }

    def _check_size(self, count: int) -> None:
        check_limit(count, MAX_WALL_SEGMENTS, "wall segments", FEWER_SEGMENTS, self._file)


def _segments(entity: Any) -> Floats:
    return np.concatenate([np.empty((0, 2, 2)), *map(segments_along, _polylines(entity))])


def _polylines(entity: Any) -> Iterator[list[tuple[float, float]]]:
    kind = entity.dxftype()
    if kind == "LINE":
        yield [(end.x, end.y) for end in (entity.dxf.start, entity.dxf.end)]
    elif kind == "MLINE":
        # Its faces may be any distance apart, and its center line is the one wall that they make.
        corners = [(point.x, point.y) for point in entity.get_locations()]
        yield corners + corners[:1] if entity.is_closed else corners
    elif kind != "POLYLINE" or entity.is_2d_polyline or entity.is_3d_polyline:
        path = make_path(entity)
        controls = np.array([(point.x, point.y) for point in path.control_vertices()])
        size = float(np.ptp(controls, axis=0).max()) if len(controls) else 0.0
        if not np.isfinite(size):
            raise ValueError(f"a {kind} has a coordinate that is no number")
        if size > 0:
            yield [(p.x, p.y) for p in path.flattening(size * _CURVE_ERROR, segments=2)]
