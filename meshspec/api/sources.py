"""A deployment, from whatever a user has: a table, a `plan.json`, a plan or devices."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from meshspec.errors import InputError, Problem
from meshspec.files.text import shown
from meshspec.planning.diff import Side
from meshspec.planning.diff_inputs import planned_layout
from meshspec.planning.records import Plan
from meshspec.planning.store import read_plan
from meshspec.plant.deployment import read_deployment
from meshspec.plant.layout import Device, Layout
from meshspec.spec.model import Spec

Deployment = str | os.PathLike[str] | Plan | Sequence[Device]


def is_plan_file(path: Path) -> bool:
    """Whether a file is to be read as a plan, and not as a table."""
    return path.suffix.lower() == ".json"


def devices_of(
    deployment: Deployment,
    spec: Spec,
    warnings: list[Problem] | None = None,
    *,
    built: bool = False,
) -> tuple[Device, ...]:
    """A deployment's devices; a plan's are those of its selected design.

    A table's notices are added to `warnings`. With `built`, a replan that found nothing stands
    for the devices that it started from.
    """
    if isinstance(deployment, str | os.PathLike):
        path = Path(deployment)
        if is_plan_file(path):
            return selected_devices(read_plan(path), path, built=built)
        return read_deployment(path, spec, warnings)
    if isinstance(deployment, Plan):
        return selected_devices(deployment, None, built=built)
    if not deployment:
        raise InputError(Problem("The deployment has no device.", "Give it at least one."))
    if len({device.id for device in deployment}) < len(deployment):
        raise InputError(Problem("Two devices have the same id.", "Give each its own."))
    return tuple(deployment)


def selected_devices(plan: Plan, path: Path | None, *, built: bool = False) -> tuple[Device, ...]:
    """The devices of a plan's selected design. Raises InputError if there is none."""
    if plan.selected is not None:
        return plan.devices(plan.design(plan.selected))
    if built and plan.replan:
        return plan.replan.built
    fix = "Plan again with requirements that can be met, or give a deployment table."
    raise InputError(
        Problem("This plan has no selected design.", fix, shown(path) if path else None)
    )


def storable(warnings: Sequence[Problem]) -> list[str]:
    """Warnings as a plan keeps them: unchanged by moving its files or editing their comments."""
    return [
        str(replace(warning, file=warning.file and Path(warning.file).name, line=None))
        for warning in warnings
    ]


def sides_of(
    old: Path, new: Path, layout: Layout | None, warnings: list[Problem]
) -> tuple[Side, Side, Layout | None]:
    """Two files to compare, and the layout that their tables were audited on, if there is one.

    Without `layout` it is that of the newer plan among the two.
    """
    plans = {path: read_plan(path) for path in (new, old) if is_plan_file(path)}
    layout = layout or next(map(planned_layout, plans.values()), None)

    def side(path: Path) -> Side:
        if path in plans:
            return Side.of_plan(plans[path])
        if layout is None:
            return Side(read_deployment(path, _any_plant(), warnings))
        from meshspec.audit.assessment import assess

        devices = read_deployment(path, layout.spec, warnings)
        return Side(devices, assess(layout, devices))

    return side(old), side(new), layout


def _any_plant() -> Spec:
    """Stands in for a spec where only a table's positions are wanted, in meters."""
    area, terminals = {"width": 1, "height": 1}, {"one": {"count": 1}}
    return Spec.model_validate({"version": 1, "name": "", "area": area, "terminals": terminals})
