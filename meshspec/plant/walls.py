"""The `[walls]` tables: their drawings, and how each is scaled and moved into the area."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from meshspec.errors import InputError, Problem
from meshspec.files.hints import closest, listed
from meshspec.files.limits import MAX_METERS, MAX_WALL_SEGMENTS
from meshspec.files.text import shown
from meshspec.plant.arrays import Floats
from meshspec.plant.drawing import DEGREES, FEWER_SEGMENTS, Drawing, on_layers, segments_along
from meshspec.plant.geo import to_meters
from meshspec.plant.geojson import read_geojson
from meshspec.plant.geometry import area_shape, length_text, meters_in, span_text
from meshspec.plant.layout import DrawingFrame, Wall
from meshspec.plant.notes import Notes, refuse_past
from meshspec.record import Point
from meshspec.spec.model import Spec

_UNITS = ("m", "ft", "in", "cm", "mm")
_OVERHANG = 0.02
"""The share of the area's size by which walls may stick out, as outer faces do."""
_LEAST_FILL = 0.2


@dataclass(frozen=True)
class WallFile:
    """A drawing and the tables that name it. They share one frame, so that they line up."""

    path: Path
    tables: tuple[str, ...]
    drawing: Drawing
    stated_unit: str | None
    offset: Point | None

    @property
    def in_degrees(self) -> bool:
        return self.stated_unit is None and self.drawing.unit == DEGREES

    @property
    def points(self) -> Floats:
        return self.drawing.segments().reshape(-1, 2)


def read_wall_files(spec: Spec, notes: Notes) -> list[WallFile]:
    by_file: dict[Path, list[str]] = {}
    for name, table in sorted(spec.walls.items()):
        if table.file is not None:
            by_file.setdefault(table.file.resolve(), []).append(name)
    files = []
    for path, names in by_file.items():
        with notes.gathering():
            drawing = _read(spec, path, names)
            unit, offset = (_agreed(spec, names, key) for key in ("units", "offset"))
            files.append(WallFile(path, tuple(names), drawing, unit, offset))
    return files


def _read(spec: Spec, path: Path, names: list[str]) -> Drawing:
    def wanted(layer: str) -> bool:
        return any(on_layers(layer, spec.walls[name].layers) for name in names)

    if path.suffix.lower() in (".geojson", ".json"):
        drawing = read_geojson(path, wanted)
    else:
        from meshspec.plant.dxf import read_dxf

        drawing = read_dxf(path, wanted)
    problems = [
        _missing_layer(spec, name, index, layer, drawing.names)
        for name in names
        for index, layer in enumerate(spec.walls[name].layers or ())
        if drawing.names and not any(on_layers(there, (layer,)) for there in drawing.names)
    ]
    if problems:
        raise InputError(problems)
    if len(drawing.segments()) == 0:
        fix = "Walls must be lines, polylines or arcs; in a DXF file, in model space."
        raise InputError(Problem("The drawing is empty: it has no lines.", fix, shown(path)))
    if not (np.abs(drawing.segments()) < MAX_METERS * 1000).all():
        message = "The drawing is damaged: a coordinate is no number, or is far too large."
        raise InputError(Problem(message, "Repair it in the CAD program.", shown(path)))
    return drawing


def _missing_layer(
    spec: Spec, name: str, index: int, layer: str, there: tuple[str, ...]
) -> Problem:
    # An external reference prefixes its layers: `plan$0$A-WALL`.
    prefixed = [each for each in there if each.casefold().endswith(layer.casefold())]
    meant = prefixed[0] if prefixed else closest(layer, there)
    fix = f'Did you mean "{meant}"? ' if meant else ""
    fix += "The layers with lines are " + ", ".join(f'"{each}"' for each in there[:300]) + "."
    message = f"The drawing has no lines on a layer {listed([layer])}."
    return spec.problem(("walls", name, "layers", index), message, fix)


def _agreed(spec: Spec, names: list[str], key: str) -> Any:
    """The value of `key` for a file, which any one of its tables may state for all."""
    stated = [(name, getattr(spec.walls[name], key)) for name in names]
    stated = [(name, value) for name, value in stated if value is not None]
    for name, value in stated[1:]:
        if value != stated[0][1]:
            message = f"[walls.{stated[0][0]}] reads the same drawing with other {key}."
            raise InputError(spec.problem(("walls", name, key), message, "State it only once."))
    return stated[0][1] if stated else None


def place_walls(
    spec: Spec, files: list[WallFile], geo_origin: Point | None, notes: Notes
) -> tuple[dict[str, Wall], DrawingFrame | None]:
    """The drawn walls in the area's coordinates, and the frame of the first drawing in lengths."""
    walls, frames = {}, []
    for file in files:
        frame = _frame(spec, file, notes)
        if not file.in_degrees:
            frames.append(frame)
        placed = []
        for name in file.tables:
            points = file.drawing.segments(spec.walls[name].layers).reshape(-1, 2)
            if file.in_degrees and geo_origin:
                points = to_meters(geo_origin, points)
            placed.append(np.round(points * frame.meters_per_unit + frame.offset, 4) + 0.0)
            walls[name] = _wall(name, placed[-1].reshape(-1, 2, 2))
        _check_fit(spec, file, np.concatenate(placed), notes)
    return walls, next(iter(frames), None)


def all_walls(spec: Spec, drawn: Mapping[str, Wall]) -> tuple[Wall, ...]:
    """Every table's wall, by name: those drawn in a file, and those given by `points`."""
    walls = []
    for name, table in sorted(spec.walls.items()):
        walls.append(drawn[name] if table.file else _wall(name, segments_along(table.points or ())))
        if not walls[-1].segments:
            fix = "Give at least two different points, or layers that hold lines."
            raise InputError(spec.problem(("walls", name), "This wall has no length.", fix))
        count = sum(len(wall.segments) for wall in walls)
        refuse_past(
            spec, ("walls", name), "wall segments", count, MAX_WALL_SEGMENTS, FEWER_SEGMENTS
        )
    return tuple(walls)


def _wall(name: str, segments: Floats) -> Wall:
    """Each segment once, in an order and a direction that owe nothing to the file's."""
    distinct = {(*min(a, b), *max(a, b)) for a, b in segments.tolist() if a != b}
    return Wall(name=name, segments=tuple(sorted(distinct)))


def _frame(spec: Spec, file: WallFile, notes: Notes) -> DrawingFrame:
    if file.in_degrees:
        return DrawingFrame(meters_per_unit=1.0, offset=file.offset or (0.0, 0.0))
    unit = file.stated_unit or file.drawing.unit
    if unit is None:
        message = f"The drawing does not state its unit, so it is read in {spec.units}."
        fix = f"Set `units` to {listed(_UNITS)}."
        notes.warnings.append(spec.problem(("walls", file.tables[0], "file"), message, fix))
    scale = meters_in(unit or spec.units)
    x, y = (area_shape(spec).bounds[:2] - file.points.min(axis=0) * scale).tolist()
    return DrawingFrame(meters_per_unit=scale, offset=file.offset or (x, y))


def _check_fit(spec: Spec, file: WallFile, points: Floats, notes: Notes) -> None:
    low, high = np.reshape(area_shape(spec).bounds, (2, 2))
    room, size = high - low, np.ptp(points, axis=0)
    slack = room.max() * _OVERHANG

    def fits(extent: Floats) -> bool:
        return bool((extent <= room + 2 * slack).all() and (extent / room).max() >= _LEAST_FILL)

    sticks_out = (points < low - slack).any() or (points > high + slack).any()
    may_be_small = file.stated_unit is not None or file.in_degrees
    if not sticks_out and (fits(size) or may_be_small):
        return
    message = (
        f"The drawing does not fit the area: its walls measure {length_text(spec, *size)}, "
        f"and the area {length_text(spec, *room)}."
    )
    drawn = np.ptp(file.points, axis=0)
    better = [unit for unit in _UNITS if fits(drawn * meters_in(unit)) and not file.in_degrees]
    if better and not fits(size):
        there = length_text(spec, *drawn * meters_in(better[0]))
        fix = f'With units = "{better[0]}" they would measure {there}.'
    else:
        bounds = (*points.min(axis=0), *points.max(axis=0))
        fix = f"They run {span_text(spec, bounds)}. Check `units`, `offset`, `layers` and the area."
    notes.warnings.append(spec.problem(("walls", file.tables[0], "file"), message, fix))
