"""The commands, specs and Python that README.md and docs/ show, run in the order of each page.

- In a `sh` or `console` block, each `meshspec` command runs in a folder with a copy of specs/. It
  must exit 0, or as a closing `# exits N` says. A sweep is only validated.
- A block opened with `title="NAME"` is written to that file first.
- Any other `toml` block must be a valid spec or study, or hold only keys and values that one may.
- A `python` block that starts with `import meshspec` is run.
- `<!-- not run -->` on the line before a block skips it.
"""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
from pydantic import ValidationError

from meshspec.spec.model import Spec
from meshspec.spec.values import AS_WRITTEN
from tests.support.commands import ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r'(?P<skip><!-- not run -->\n+)?^```(?P<language>\w*)(?: title="(?P<name>[^"]+)")?\n'
    r"(?P<body>.*?)^```",
    re.DOTALL | re.MULTILINE,
)
COMMAND = re.compile(r"(?:^(?:\$ )?|&& )(?:\.venv/bin/)?meshspec (.*?)(?= +(?:&&|\||>|#)|$)")
FEW_EVALUATIONS = ["--set", "search.evaluations=1000", "--set", "search.archive=10"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page_work(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "specs", tmp_path / "specs")
    monkeypatch.chdir(tmp_path)
    for block in BLOCK.finditer(page.read_text(encoding="utf-8")):
        language, body = block["language"], block["body"]
        if block["skip"]:
            continue
        if block["name"]:
            Path(block["name"]).parent.mkdir(parents=True, exist_ok=True)
            Path(block["name"]).write_text(body, encoding="utf-8")
        if language == "toml":
            check_toml(body)
        elif language == "python" and body.startswith("import meshspec"):
            exec(body, {})
        elif language in ("sh", "console"):
            for line in body.replace("\\\n", " ").splitlines():
                check_commands(line)


def check_commands(line):
    expected = re.search(r"# exits (\d+)", line)
    for arguments in COMMAND.findall(line):
        result = run(*quickened(shlex.split(arguments)))
        assert result.code == (int(expected[1]) if expected else 0), (line, result)


def quickened(words):
    """The same command with a short search, no pages, and no window opened."""
    command, *rest = (word for word in words if word != "--open")
    if "--help" in words:
        return words
    if command == "sweep":
        assert run(command, *rest, "--help").code == 0
        paths = [Path(word) for word in rest[:1]]
        return ["validate", *(sorted(paths[0].glob("*.toml"))[:1] or paths)]
    if command in ("plan", "check"):
        rest += FEW_EVALUATIONS
    if command in ("plan", "report") and "--format" not in rest:
        rest += ["--format", "json"]
    return [command, *rest]


def check_toml(text):
    data = tomllib.loads(text)
    if "base" in data or "vary" in data:
        Path("shown.toml").write_text(text, encoding="utf-8")
        result = run("validate", "shown.toml")
        assert result.code == 0, result
        return
    whole = "version" in data and "extends" not in data
    data = {key: value for key, value in data.items() if key not in ("extends", "remove")}
    try:
        Spec.model_validate(data, context=AS_WRITTEN)
    except ValidationError as error:
        assert [each for each in error.errors() if whole or each["type"] != "missing"] == [], text


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: check_toml("[mesh]\nrnage = 5"),
        lambda: check_toml("[terminals.a]\ntraffic = 200"),
        lambda: check_toml('version = 1\nname = "No area"'),
        lambda: check_commands("pip install . && .venv/bin/meshspec validate nothing.toml"),
        lambda: check_commands("meshspec sweep specs/studies --sedes 3"),
        lambda: check_commands("meshspec --version  # exits 1"),
    ],
)
def test_a_wrong_example_is_caught(mistake):
    with pytest.raises(AssertionError):
        mistake()
