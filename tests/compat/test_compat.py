"""What release 0.1 promised. Every later release must pass with these files as they are.

Add to them when something new becomes public; never regenerate or trim them.
"""

import inspect
import json
from pathlib import Path

import pytest
import typer

import meshspec
from meshspec.cli.app import app
from tests.support.commands import run

HERE = Path(__file__).parent
PUBLIC = json.loads((HERE / "public.json").read_text(encoding="utf-8"))
SPECS = [path for path in sorted((HERE / "specs").iterdir()) if path.suffix in (".toml", ".json")]
SHOP, PLAN = HERE / "specs" / "shop.toml", HERE / "plan.json"


@pytest.mark.parametrize("spec", SPECS, ids=lambda path: path.name)
def test_an_old_spec_or_study_is_valid(spec):
    assert run("validate", spec).code == 0


def test_an_old_plan_is_up_to_date_and_renders(tmp_path):
    assert run("check", SHOP, PLAN).code == 0
    assert run("report", PLAN, "--format", "html", "--out", tmp_path).code == 0
    assert (tmp_path / "deployment.csv").read_text() == (HERE / "deployment.csv").read_text()


def test_an_old_deployment_gets_the_verdict_that_it_got_then():
    plan = json.loads(PLAN.read_text(encoding="utf-8"))
    then = plan["audits"][plan["selected"]]
    now = run("audit", SHOP, HERE / "deployment.csv", "--json").json
    assert now.keys() >= then.keys()
    assert (now["passed"], now["cost"]) == (True, then["cost"])
    assert now["load_imbalance"] == pytest.approx(then["load_imbalance"])
    assert now["reliability_mean"] == pytest.approx(then["reliability_mean"], abs=0.005)


def test_every_command_and_flag_is_still_there():
    root = typer.main.get_command(app)
    commands = {"meshspec": root, **root.commands}
    for name, flags in PUBLIC["commands"].items():
        assert {flag for option in commands[name].params for flag in option.opts} >= set(flags)


def test_every_python_name_is_still_there():
    assert set(meshspec.__all__) >= set(PUBLIC["names"])
    for name, parameters in PUBLIC["functions"].items():
        now = list(inspect.signature(getattr(meshspec, name)).parameters)
        assert now[: len(parameters)] == parameters
    for name, fields in PUBLIC["fields"].items():
        assert getattr(meshspec, name).model_fields.keys() >= set(fields)


def test_every_spec_key_is_still_there():
    tables = meshspec.Spec.model_json_schema()["$defs"].values()
    now = [table.get("properties", {}).keys() for table in tables]
    for name, keys in PUBLIC["spec_tables"].items():
        assert any(table >= set(keys) for table in now), name
