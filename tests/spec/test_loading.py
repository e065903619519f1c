"""A spec's text to values."""

import json
import pickle
import tomllib

import pytest
from pydantic import ValidationError

from meshspec.spec.loader import load_spec, with_settings
from meshspec.spec.model import Spec
from tests.support.spec_files import MINIMAL, advice, problems_of, saved

IN_FEET = """\
version = 1
name = "Süd"
units = "ft"
area = { width = 1000, height = "100 m" }
terminals.a = { points = [[10, "2 m"], [-0.1, 33.3]], range = 100, traffic = "64 kbit/s" }
terminals.b = { file = "data/tags.csv" }
candidates.pitch = 50
requirements = { nodes = 12, gateways.max = 3, budget = 100 }
failures = { router_mtbf = "1 year", repair_time = "20 min" }
search.evaluations = 1e4
"""


@pytest.fixture
def in_feet(tmp_path):
    saved(tmp_path, "x,y\n", "data/tags.csv")
    return load_spec(saved(tmp_path, IN_FEET))


def test_values_are_held_in_meters_mbps_and_hours(in_feet, tmp_path):
    assert (in_feet.area.width, in_feet.area.height, in_feet.candidates.pitch) == (
        304.8,
        100,
        15.24,
    )
    a, b = in_feet.terminals.values()
    assert (a.points[0], a.range, a.traffic) == ((3.048, 2), 30.48, 0.064)
    assert b.file == tmp_path.resolve() / "data" / "tags.csv"
    assert (in_feet.failures.router_mtbf, in_feet.failures.repair_time) == (8760, 1 / 3)
    assert (in_feet.requirements.budget, in_feet.search.evaluations) == (100, 10_000)


def test_one_number_sets_both_ends(in_feet):
    nodes, gateways = in_feet.requirements.nodes, in_feet.requirements.gateways
    assert (nodes.min, nodes.max, gateways.min, gateways.max) == (12, 12, None, 3)


def test_a_spec_is_frozen_and_pickles_with_its_lines(in_feet):
    with pytest.raises(ValidationError):
        in_feet.area.width = 1
    copy = pickle.loads(pickle.dumps(in_feet))
    assert copy == in_feet
    assert copy.problem(("candidates", "pitch"), "").line == 7


def test_a_dump_reads_back_with_no_file_at_hand(in_feet):
    dump = in_feet.model_dump(mode="json")
    assert (dump["area"]["width"], dump["terminals"]["b"]["file"]) == ("304.8 m", "tags.csv")
    again = Spec.model_validate_json(json.dumps(dump))
    assert again.terminals["a"] == in_feet.terminals["a"]
    assert again.model_dump(mode="json") == dump
    assert with_settings(again, ["mesh.range=100"]).mesh.range == 30.48


def test_a_stated_default_dumps_as_the_default(tmp_path):
    plain = load_spec(saved(tmp_path, MINIMAL))
    stated = load_spec(saved(tmp_path, MINIMAL), ["costs.router=10", "selection.rule=knee"])
    assert stated.model_dump_json() == plain.model_dump_json()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("name", ["other.toml", "other.json"])
def test_encodings_line_ends_and_formats_agree(in_feet, tmp_path, encoding, line_end, name):
    text = json.dumps(tomllib.loads(IN_FEET), indent=1) if name.endswith("json") else IN_FEET
    assert (
        load_spec(saved(tmp_path, text.replace("\n", line_end).encode(encoding), name)) == in_feet
    )


def test_a_code_page_is_harmless_in_a_comment_and_refused_in_a_value(tmp_path):
    assert load_spec(saved(tmp_path, (MINIMAL + "# Süd").encode("cp1252"))).name == "Hall"
    (problem,) = problems_of(saved(tmp_path, MINIMAL.replace("Hall", "Süd").encode("cp1252")))
    assert problem.line == 2 and "UTF-8" in advice(problem)


def test_a_windows_path_works_everywhere(in_feet, tmp_path):
    text = IN_FEET.replace('"data/tags.csv"', r"'data\tags.csv'")
    assert load_spec(saved(tmp_path, text)) == in_feet
