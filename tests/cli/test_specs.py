import tomllib
from pathlib import Path

import pytest

from tests.support.commands import HALL, TAGS, run


@pytest.mark.parametrize("name", ["new/plant.toml", "plant.json"])
def test_new_writes_a_valid_spec_once(hall, name):
    assert run("new", name).code == 0
    assert run("validate", name).code == 0
    Path(name).write_text("mine")
    assert run("new", name).code == 2
    assert Path(name).read_text() == "mine"


def test_validate_goes_through_every_file_and_exits_with_the_worst(hall):
    Path("typo.toml").write_text(HALL.replace("width", "widht").replace("= 20\n", "= -1\n"))
    Path("far.toml").write_text('extends = "hall.toml"\n[terminals.lost]\npoints = [[199, 99]]\n')
    result = run("validate", "typo.toml", "far.toml", "hall.toml")
    assert result.code == 2
    assert "typo.toml:5" in result.err and '"width"' in result.err and "typo.toml:20" in result.err
    assert "lost-001" in result.out and "hall.toml: valid, 2 terminals, 5 sites" in result.out
    assert run("validate", "far.toml", "hall.toml").code == 1


def test_show_prints_toml_with_each_origin(hall):
    Path("wide.toml").write_text('extends = "hall.toml"\n[area]\nwidth = 300\n')
    out = run("show", "wide.toml", "--set", "mesh.range=90").out
    assert tomllib.loads(out)["area"]["width"] == "300 m"
    origins = {line.split(" = ")[0]: line.split("# ")[-1] for line in out.splitlines()}
    assert origins["area.width"] == "wide.toml:3" and origins["area.height"] == "hall.toml:6"
    assert origins["mesh.range"] == "--set" and origins["costs.router"] == "default"
    values = run("show", "wide.toml", "--json", "--no-defaults").json
    assert values["area.width"] == {"value": "300 m", "origin": "wide.toml:3"}
    assert "costs.router" not in values


def test_schema_is_json(hall):
    assert "terminals" in run("schema").json["properties"]


def test_preview_draws_and_names_what_is_out_of_reach(hall):
    Path("tags.csv").write_text(TAGS + "lost,199,99\n")
    result = run("preview", "hall.toml")
    assert result.code == 0 and "lost" in result.out
    assert Path("reports/hall/preview.png").read_bytes().startswith(b"\x89PNG")


def test_preview_does_not_overwrite_the_floor_plan(hall):
    Path("floor.png").write_bytes(b"mine")
    result = run("preview", "hall.toml", "--set", "floor_plan.file=floor.png", "--out", "floor.png")
    assert result.code == 2 and "would overwrite" in result.err
