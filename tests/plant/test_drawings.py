import base64
import hashlib
import io
import json

import ezdxf
import numpy as np
import pytest
from PIL import Image

from tests.support.layouts import layout_of, read, real_file, refusal, warnings_of

DXF = '[walls.w]\nfile = "plan.dxf"\nmaterial = "brick"\n'
GEOJSON = '[walls.w]\nfile = "plan.geojson"\nmaterial = "brick"\n'
ON_WALLS = {"layer": "Walls"}


def drawing(unit=ezdxf.units.M):
    document = ezdxf.new(units=unit)
    return document, document.modelspace()


def hall(folder, unit, scale):
    """A 200 x 100 m hall far from the origin, a partition in it, and clutter."""
    document, space = drawing(unit)
    corners = (
        np.array([[0, 0], [200, 0], [200, 100], [0, 100], [80, 20], [80, 60]]) + 7000
    ) * scale
    space.add_lwpolyline(corners[:4].tolist(), close=True, dxfattribs=ON_WALLS)
    space.add_line(*corners[4:].tolist(), dxfattribs={"layer": "Partitions"})
    space.add_text("Hall 1", dxfattribs=ON_WALLS)
    space.add_circle((0, 0), 5, dxfattribs={"layer": "Title"})
    document.saveas(folder / "plan.dxf")


def points_of(wall):
    return np.reshape(wall.segments, (-1, 2))


def size_of(wall):
    return np.ptp(points_of(wall), axis=0).tolist()


def test_tables_of_one_drawing_share_its_frame(tmp_path):
    hall(tmp_path, ezdxf.units.CM, 100)
    inner = DXF.replace("walls.w", "walls.inner") + 'layers = ["partitions"]\n'
    layout, warnings = read(tmp_path, inner + DXF + 'layers = ["Walls"]')
    assert not warnings
    assert layout.walls[0].segments == ((80, 20, 80, 60),)
    assert len(layout.walls[1].segments) == 4
    assert layout.drawing_frame.meters_per_unit == 0.01
    assert layout.drawing_frame.offset == pytest.approx((-7000, -7000))

    moved = layout_of(tmp_path, inner + DXF + 'layers = ["Walls"]\noffset = [-6999, -7000]')
    assert moved.walls[0].segments == ((81, 20, 81, 60),)
    assert "other units" in str(refusal(tmp_path, inner + 'units = "m"\n' + DXF + 'units = "cm"'))


def test_wrong_or_missing_units_get_both_sizes_and_a_way_out(tmp_path):
    text = DXF + 'layers = ["Walls"]\n'
    hall(tmp_path, ezdxf.units.M, 1000)
    warning = warnings_of(tmp_path, text)
    assert "200000 x 100000 m, and the area 200 x 100 m" in warning
    assert 'units = "mm"' in warning
    assert warnings_of(tmp_path, text + 'units = "mm"') == ""
    hall(tmp_path, 0, 1)
    assert "does not state its unit" in warnings_of(tmp_path, text)


def test_a_missing_layer_lists_those_that_are_there(tmp_path):
    hall(tmp_path, ezdxf.units.M, 1)
    error = str(refusal(tmp_path, DXF + 'layers = ["Wall"]'))
    assert "walls.w.layers" in error
    assert '"Partitions", "Title", "Walls"' in error


def test_blocks_are_moved_turned_repeated_and_take_their_layer(tmp_path):
    document, space = drawing()
    document.blocks.new("panel", base_point=(1, 0)).add_line((1, 0), (6, 0))
    document.blocks.new("bay").add_blockref("panel", (10, 0), {"rotation": 90, "xscale": 2})
    space.add_blockref("bay", (0, 5), ON_WALLS).grid((1, 2), (0, 30))
    space.add_blockref("bay", (0, 50), {"layer": "Furniture"})
    document.saveas(tmp_path / "plan.dxf")
    (wall,) = layout_of(tmp_path, DXF + 'layers = ["Walls"]\noffset = [0, 0]').walls
    assert wall.segments == ((10, 5, 10, 15), (40, 5, 40, 15))


def test_arcs_and_bulges_follow_their_curves_even_mirrored(tmp_path):
    document, space = drawing()
    space.add_arc((-100, 50), 40, 0, 180, dxfattribs={"extrusion": (0, 0, -1)})
    space.add_lwpolyline([(60, 50, 1), (140, 50, 0)], format="xyb")
    document.saveas(tmp_path / "plan.dxf")
    (wall,) = layout_of(tmp_path, DXF + "offset = [0, 0]").walls
    middles = points_of(wall).reshape(-1, 2, 2).mean(axis=1)
    assert np.hypot(*(middles - (100, 50)).T) == pytest.approx(40, abs=0.2)
    assert size_of(wall) == pytest.approx([80, 80], abs=0.1)


def test_a_block_that_contains_itself_is_refused(tmp_path):
    document, space = drawing()
    document.blocks.new("a").add_blockref("b", (0, 0))
    document.blocks.new("b").add_blockref("a", (0, 0))
    space.add_blockref("a", (0, 0))
    document.saveas(tmp_path / "plan.dxf")
    assert "contains itself (a > b > a)" in str(refusal(tmp_path, DXF))


@pytest.mark.parametrize("as_grid", [False, True])
def test_a_billion_segments_are_refused_before_they_are_made(tmp_path, as_grid):
    document, space = drawing()
    document.blocks.new("b0").add_line((0, 0), (1, 1))
    for level in range(1, 10):
        block = document.blocks.new(f"b{level}")
        for copy in range(10):
            block.add_blockref(f"b{level - 1}", (copy, level))
    if as_grid:
        space.add_blockref("b0", (0, 0)).grid((32000, 32000), (1, 1))
    else:
        space.add_blockref("b9", (0, 0))
    document.saveas(tmp_path / "plan.dxf")
    assert "Too many wall segments" in str(refusal(tmp_path, DXF))


def test_damaged_and_empty_drawings_are_named(tmp_path):
    path = tmp_path / "plan.dxf"
    drawing()[0].saveas(path)
    no_lines = path.read_bytes()
    for content, expected in [
        (no_lines, "empty"),
        (b"", "empty"),
        (no_lines[: len(no_lines) // 2], "damaged"),
        (b"\x00\xff" * 99, "damaged"),
        (b"AC1032\x00", "DWG"),
    ]:
        path.write_bytes(content)
        (problem,) = refusal(tmp_path, DXF).problems
        assert expected in problem.message
        assert problem.file.endswith("plan.dxf")


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def write_features(folder, *features):
    collection = {"type": "FeatureCollection", "features": features}
    (folder / "plan.geojson").write_text(json.dumps(collection))


def test_geojson_in_lengths_by_layer(tmp_path):
    write_features(
        tmp_path,
        feature("MultiPolygon", [[[[0, 0, 3], [90, 0, 3], [90, 60, 3], [0, 0, 3]]]], layer="a"),
        feature("LineString", [[0, 0], [5, 5]], layer="b"),
        feature("Point", [1, 1], layer="a"),
    )
    (wall,) = layout_of(tmp_path, GEOJSON + 'layers = ["a"]').walls
    assert wall.segments == ((0, 0, 90, 0), (0, 0, 90, 60), (90, 0, 90, 60))


def test_walls_and_terminals_in_degrees_line_up(tmp_path):
    write_features(tmp_path, feature("LineString", [[8.001, 50.0], [8.001, 50.0008]]))
    (tmp_path / "tags.csv").write_text("lat,lon\n50.0004,8.0\n50.0008,8.001\n")
    layout = layout_of(tmp_path, GEOJSON + '[terminals.t]\nfile = "tags.csv"')
    assert (layout.terminals[1].x, layout.terminals[1].y) == max(
        map(tuple, points_of(layout.walls[0])), key=lambda point: point[1]
    )
    assert layout.terminals[1].x == pytest.approx(71.7, abs=0.1)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('{"type": "FeatureCollection",\n"features": [', "plan.geojson:2"),
        ('{"type": "FeatureCollection", "features": []}', "empty"),
        ('{"type": "LineString", "coordinates": [[0, 0], ["a"]]}', "feature 1"),
        ('{"type": "LineString", "coordinates": [[0, 0], [NaN, 1]]}', "no number"),
        ("[" * 5000 + "]" * 5000, "no GeoJSON"),
    ],
    ids=["cut short", "empty", "text", "nan", "nested"],
)
def test_damaged_geojson(tmp_path, text, expected):
    (tmp_path / "plan.geojson").write_text(text)
    assert expected in str(refusal(tmp_path, GEOJSON))


@pytest.mark.parametrize(
    ("name", "keys", "size"),
    [
        ("factory_cm.dxf", 'layers = ["Walls"]', [105.9, 32.9]),
        ("industrial_block.geojson", "", [312.0, 361.1]),
    ],
)
def test_real_drawings(tmp_path, name, keys, size):
    """The sizes are ezdxf's bounding box of the layer, and geodesic distances."""
    text = f'[walls.w]\nfile = "{real_file("drawings/" + name)}"\nloss_db = 3\n{keys}'
    assert size_of(layout_of(tmp_path, text).walls[0]) == pytest.approx(size, abs=0.05)


def test_a_floor_plan_is_made_small_and_keeps_its_shape(tmp_path, monkeypatch):
    monkeypatch.setattr("PIL.ImageFile.LOAD_TRUNCATED_IMAGES", True)  # as WeasyPrint leaves it
    Image.new("RGBA", (3000, 1000), (0, 0, 0, 0)).save(tmp_path / "plan.png")
    text = '[floor_plan]\nfile = "plan.png"\noffset = [10, 5]\nwidth = 150\n'
    text += '[report]\nlogo = "plan.png"'
    layout = layout_of(tmp_path, text)
    assert layout.floor_plan.box == (10, 5, 160, 55)
    assert layout.logo.digest == hashlib.sha256((tmp_path / "plan.png").read_bytes()).hexdigest()
    for picture, width in ((layout.floor_plan, 1600), (layout.logo, 600)):
        image = Image.open(io.BytesIO(base64.b64decode(picture.data_uri.split(",")[1])))
        assert (image.width, image.convert("RGB").getpixel((0, 0))) == (width, (255, 255, 255))
    (tmp_path / "plan.png").write_bytes((tmp_path / "plan.png").read_bytes()[:200])
    assert "damaged" in str(refusal(tmp_path, text))
