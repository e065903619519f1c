"""A check, as the terminal tells it."""

import shlex
from collections.abc import Sequence
from pathlib import Path

from meshspec.cli.audit_text import rule_table
from meshspec.cli.change_text import input_sections, section_lines
from meshspec.cli.terminal import Line, bad, good
from meshspec.planning.check import Check
from meshspec.spec.model import Spec


def check_lines(
    check: Check, spec: Spec, spec_path: Path, plan_path: Path, settings: Sequence[str]
) -> list[Line]:
    """What changed, whether the design holds, and the command that mends it."""
    all_rules = f"all {len(check.rules)} rules"
    if check.passed:
        return [[good("Up to date."), f" Design {check.selected} passes {all_rules}."]]
    lines: list[Line] = [f"{plan_path} was made from {spec_path} as it is now."]
    if not check.up_to_date:
        lines = [[bad("Out of date."), f" {plan_path} was not made from {spec_path} as it is now."]]
        lines += section_lines(input_sections(check.spec, check.data))
        if not check.spec and not check.data:
            lines.append("Its hash does not fit its contents. Was it edited, or merged?")
    if check.selected is None:
        return [*lines, "", bad("The plan has no selected design.")]
    if check.holds:
        lines += ["", [good("The design still holds:"), f" {check.selected} passes {all_rules}."]]
    else:
        broken = [rule for rule in check.rules if not rule.passed]
        verdict = f" {check.selected} fails {len(broken)} of {len(check.rules)} rules."
        lines += ["", [bad("The design no longer holds:"), verdict], "", *rule_table(broken, spec)]
    words = ["meshspec", "plan", spec_path.as_posix(), "--from", plan_path.as_posix()]
    words += ["--out", plan_path.parent.as_posix(), *(w for s in settings for w in ("--set", s))]
    return [*lines, "", "To update the plan with the least change:", f"  {shlex.join(words)}"]
