"""The whole spec."""

from typing import Literal

from pydantic import Field

from meshspec.errors import Problem
from meshspec.spec.base import Table
from meshspec.spec.demands import (
    Capacities,
    Costs,
    Failures,
    Group,
    Interference,
    Objectives,
    Requirements,
)
from meshspec.spec.physical import (
    Area,
    Candidates,
    FloorPlan,
    Installed,
    Mesh,
    Population,
    Radio,
    Walls,
    Zone,
)
from meshspec.spec.settings import Report, Search, Selection


class Spec(Table):
    """A plant, and what its wireless mesh network must do."""

    version: Literal[1]
    """The spec format's version."""
    name: str
    """The plant's name."""
    units: Literal["m", "ft"] = "m"
    """The unit of every bare length and coordinate."""
    seed: int = Field(1, ge=0)
    """Scatters generated terminals; the search has its own."""
    area: Area
    floor_plan: FloorPlan | None = None
    zones: dict[str, Zone] = Field(default_factory=dict)
    walls: dict[str, Walls] = Field(default_factory=dict)
    radios: dict[str, Radio] = Field(default_factory=dict)
    terminals: dict[str, Population]
    candidates: Candidates = Field(default_factory=Candidates)
    installed: dict[str, Installed] = Field(default_factory=dict)
    mesh: Mesh = Field(default_factory=Mesh)
    costs: Costs = Field(default_factory=Costs)
    capacities: Capacities = Field(default_factory=Capacities)
    requirements: Requirements = Field(default_factory=Requirements)
    groups: dict[str, Group] = Field(default_factory=dict)
    failures: Failures = Field(default_factory=Failures)
    interference: Interference = Field(default_factory=Interference)
    objectives: Objectives = Field(default_factory=Objectives)
    search: Search = Field(default_factory=Search)
    selection: Selection = Field(default_factory=Selection)
    report: Report = Field(default_factory=Report)

    def problem(self, key: tuple[str | int, ...], message: str, fix: str = "") -> Problem:
        """A problem with the value at `key`, placed at the file and line that set it."""
        return Problem(message, fix, key=".".join(map(str, key)))
