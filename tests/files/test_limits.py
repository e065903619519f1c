"""The manual states the limits that are enforced."""

import re
from pathlib import Path

from meshspec.files import limits


def test_the_manual_has_the_constants_values():
    page = (Path(__file__).parents[2] / "docs/limits.md").read_text("utf-8")
    stated = re.findall(r"\| ([\d,]+) \| `(MAX_\w+)` \|", page)
    assert len(stated) >= 15
    for number, name in stated:
        assert getattr(limits, name) == int(number.replace(",", "")), name
