"""The schema, the reference and the starter agree with the models."""

import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from meshspec.spec.document import read_document
from meshspec.spec.loader import load_spec
from meshspec.spec.reference import with_reference
from meshspec.spec.schema import json_schema, schema_text
from meshspec.spec.starter import starter_text
from tests.support.spec_files import MINIMAL, saved

ROOT = Path(__file__).parents[2]
SPECS = [*ROOT.glob("specs/*.toml"), *ROOT.glob("specs/*.json"), *ROOT.glob("tests/cases/*/*.toml")]
RENEW = "Run `python -m meshspec.spec.reference`."


@pytest.fixture(scope="module")
def validator():
    Draft202012Validator.check_schema(json_schema())
    return Draft202012Validator(json_schema())


def test_the_committed_schema_is_fresh():
    assert (ROOT / "docs/meshspec.schema.json").read_text("utf-8") == schema_text(), RENEW


def test_the_reference_is_fresh():
    page = (ROOT / "docs/spec.md").read_text("utf-8")
    assert page == with_reference(page), RENEW


@pytest.mark.parametrize("path", sorted(SPECS), ids=lambda path: f"{path.parent.name}/{path.name}")
def test_the_schema_accepts_every_committed_spec(validator, path):
    validator.validate(read_document(path).data)


@pytest.mark.parametrize(
    ("text", "is_valid"),
    [
        ('extends = "a.toml"\nremove = ["terminals.b"]\narea.width = "5 ft"', True),
        ('extends = "a.toml"\nrequirements = { nodes = 7, gateways.max = 2 }', True),
        ('extends = "a.toml"\ncandidates.pitch = "auto"\ncapacities.link = "0.2 Mb/s"', True),
        ("area.width = 5", False),
        (MINIMAL + "traffic = 200", False),
        (MINIMAL + 'traffic = "200"', False),
        (MINIMAL + "range = 0", False),
        (MINIMAL + "rnage = 5", False),
        (MINIMAL + '[requirements]\nnodes = "7"', False),
    ],
)
def test_the_schema_judges_what_users_write(validator, text, is_valid):
    assert validator.is_valid(tomllib.loads(text)) is is_valid


def test_the_starter_is_the_same_in_both_formats(tmp_path, validator):
    name = 'Süd "2" \\ 传'
    as_toml = saved(tmp_path, starter_text(name))
    as_json = saved(tmp_path, starter_text(name, as_json=True), "spec.json")
    assert load_spec(as_toml) == load_spec(as_json)
    assert load_spec(as_toml).name == name
    validator.validate(read_document(as_json).data)


def test_the_starters_commented_examples_work(tmp_path):
    body = starter_text().partition("\n\n")[2].replace("\n# ", "\n")
    spec = load_spec(saved(tmp_path, body))
    assert (list(spec.terminals), list(spec.walls)) == (["sensors", "cameras"], ["hall"])
