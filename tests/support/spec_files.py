"""Small specs on disk, and the problems that loading them gives."""

import pytest

from meshspec.errors import InputError
from meshspec.spec.loader import load_spec

MINIMAL = """\
version = 1
name = "Hall"

[area]
width = 200
height = 100

[terminals.sensors]
count = 10
"""


def saved(folder, text, name="spec.toml"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def problems_of(path, *overrides):
    with pytest.raises(InputError) as raised:
        load_spec(path, overrides)
    return raised.value.problems


def advice(problem):
    return f"{problem.message} {problem.fix}"
