"""`extends`, `remove`, `--set`, and where each value came from."""

import pytest

from meshspec.errors import InputError
from meshspec.files.limits import MAX_EXTENDS_DEPTH
from meshspec.spec.keys import take_key, value_at
from meshspec.spec.loader import load_spec, with_settings
from meshspec.spec.origins import input_files, resolved_values
from tests.support.spec_files import MINIMAL, advice, problems_of, saved

BASE = (
    MINIMAL
    + """\
around = [[50, 50]]
range = 40

[terminals.cameras]
file = "tags.csv"

[requirements]
budget = 500
gateways = 7
survive = ["node", "link"]
"""
)


@pytest.fixture
def base(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, "x,y\n", "common/tags.csv")
    saved(tmp_path, "x,y\n", "tags.csv")
    return saved(tmp_path, BASE, "common/base.toml")


@pytest.fixture
def variant(base, tmp_path):
    return lambda text: saved(tmp_path, f'extends = "common/base.toml"\n{text}', "variant.toml")


def test_tables_merge_and_lists_replace(variant):
    spec = load_spec(variant('terminals.sensors.count = 20\nrequirements.survive = ["link"]'))
    assert (spec.terminals["sensors"].count, spec.terminals["sensors"].range) == (20, 40)
    assert (spec.requirements.survive, spec.requirements.budget) == (("link",), 500)


def test_a_path_is_relative_to_the_file_that_names_it(base, variant, tmp_path):
    path = variant('terminals.more.file = "tags.csv"')
    files = [path, base, base.parent / "tags.csv", tmp_path / "tags.csv"]
    assert input_files(load_spec(path)) == [each.resolve() for each in files]


def test_a_file_replaces_a_count_and_what_went_with_it(variant):
    sensors = load_spec(variant('terminals.sensors.file = "tags.csv"')).terminals["sensors"]
    assert (sensors.count, sensors.around, sensors.range) == (None, None, 40)


def test_removal(variant, tmp_path):
    spec = load_spec(variant('remove = ["terminals.cameras", "requirements.budget"]'))
    assert (list(spec.terminals), spec.requirements.budget) == (["sensors"], None)
    text = '{"extends": "common/base.toml", "terminals": {"cameras": null}}'
    assert list(load_spec(saved(tmp_path, text, "variant.json")).terminals) == ["sensors"]
    spec = load_spec(variant('remove = ["terminals.sensors"]\nterminals.sensors.count = 3'))
    assert spec.terminals["sensors"].range is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('remove = ["terminals.camera"]', 'Did you mean "cameras"'),
        ('remove = ["cameras"]', 'Did you mean "terminals.cameras"'),
        ("terminals.cameras = false", 'remove = ["terminals.cameras"]'),
    ],
)
def test_a_failed_removal_says_how(variant, text, cause):
    (problem,) = problems_of(variant(text))
    assert problem.place == "variant.toml:2" and cause in advice(problem)


def test_each_file_keeps_its_own_units(base, variant):
    spec = load_spec(variant('units = "ft"\nmesh.range = 100\nterminals.more.file = "tags.csv"'))
    assert (spec.area.width, spec.mesh.range) == (200, 30.48)
    assert [spec.units_at(("terminals", name, "file")) for name in ("cameras", "more")] == [
        "m",
        "ft",
    ]
    base.write_text('units = "ft"\n' + BASE)
    spec = load_spec(variant("mesh.range = 100"), ["area.height=10"])
    assert (spec.area.width, spec.mesh.range, spec.area.height) == (60.96, 30.48, 3.048)


def test_a_problem_names_the_file_that_set_the_value(base, variant):
    base.write_text(BASE.replace("200", "-1").replace("100", "-1"))
    problems = problems_of(variant("area.width = 5\nmesh.range = 0"), "seed=x")
    assert [(each.file, each.line, each.key) for each in problems] == [
        ("variant.toml", 3, "mesh.range"),
        (str(base.relative_to(base.parents[1])), 6, "area.height"),
        ("--set", None, "seed"),
    ]


def test_origins(variant):
    spec = load_spec(variant("area.width = 5"), ["mesh.range=1 km"])
    found = {
        key: (value, origin.replace("\\", "/")) for key, value, origin in resolved_values(spec)
    }
    assert found["area.width"] == ('"5 m"', "variant.toml:2")
    assert found["requirements.gateways"] == ("7", "common/base.toml:18")
    assert found["mesh.range"] == ('"1000 m"', "--set")
    assert found["requirements.coverage"] == ("2", "default")


def test_a_cycle_a_missing_base_and_a_long_chain(base, variant, tmp_path):
    base.write_text('\nextends = "../variant.toml"')
    (problem,) = problems_of(variant(""))
    assert "cycle" in problem.message and problem.place.endswith("base.toml:2")
    base.unlink()
    (problem,) = problems_of(variant(""))
    assert (problem.place, problem.key) == ("variant.toml:1", "extends")
    saved(tmp_path, MINIMAL, "0.toml")
    for depth in range(MAX_EXTENDS_DEPTH + 1):
        saved(tmp_path, f'extends = "{depth}.toml"', f"{depth + 1}.toml")
    assert load_spec(f"{MAX_EXTENDS_DEPTH}.toml").name == "Hall"
    assert "limit" in problems_of(f"{MAX_EXTENDS_DEPTH + 1}.toml")[0].message


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        ("mesh.range=120", 120),
        ("mesh.range = 100ft", 30.48),
        ("capacities.link=24 Mbps", 24),
        ('capacities.link="24 Mbps"', 24),
        ("name=123", "123"),
        ("name=A=B #2, true", "A=B #2, true"),
        ("costs.currency=", ""),
        ("search.refine=False", False),
        ("search.evaluations=2e4", 20_000),
        ("search.evaluations=20_000", 20_000),
        ("interference.activity=.1", 0.1),
        ("selection.rule=cheapest", "cheapest"),
        ("requirements.survive=[]", ()),
        ('requirements.survive=["link"]', ("link",)),
        ("requirements.survive=[node,link]", ("node", "link")),
        ("requirements.survive=node", ("node",)),
        ("requirements.nodes=35", {"min": 35, "max": 35}),
        ("requirements.nodes={min=30,max=50}", {"min": 30, "max": 50}),
        ("requirements.gateways.max=5", 5),
        ("requirements.budget=null", None),
        ("terminals.cameras=null", None),
        ("terminals.cameras.count=4", 4),
        ("terminals.cameras.columns={x=East,y=2}", {"x": "East", "y": 2}),
        ('terminals."hall.2".points=[[1,2]]', ((1, 2),)),
    ],
)
def test_settings_as_typed_in_a_shell(base, setting, value):
    spec = load_spec(base, [setting])
    assert value_at(spec.model_dump(), take_key(setting)[0]) == value
    assert with_settings(load_spec(base), [setting]) == spec


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("mesh.range", "equals sign"),
        ("mesh..range=1", "equals sign"),
        ("mesh.rnage=1", 'Did you mean "range"'),
        ("terminals.sensor.count=5", 'Did you mean "sensors"'),
        ("requirements.budget=1,234", "a number"),
        ("capacities.link=24", "unit"),
        ("terminals.cameras.file=absent.csv", "no file"),
        ("area.outline=" + "[" * 5000, "limit"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_setting_is_named_as_the_origin(base, setting, cause):
    (problem,) = problems_of(base, setting)
    assert problem.place == "--set" and cause in advice(problem)
    with pytest.raises(InputError) as raised:
        with_settings(load_spec(base), [setting])
    assert raised.value.problems == (problem,)


def test_settings_need_no_file_and_leave_the_spec_alone(base):
    spec = load_spec(base)
    for path in input_files(spec):
        path.unlink()
    changed = with_settings(spec, ["area.width=5"])
    assert changed.problem(("area", "height"), "").line == 6
    assert (spec.area.width, spec.problem(("area", "width"), "").line) == (200, 5)
