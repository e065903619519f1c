"""A design being edited, with running counts that make each edit cheap to judge."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from meshspec.network.compiler import as_int, kernel
from meshspec.network.machine import GOLDEN_STEP, scramble
from meshspec.plant.arrays import EMPTY, GATEWAY, Flags, Ints, Roles
from meshspec.search.terrain import Terrain

NODES, GATEWAYS = range(2)


class Draft(NamedTuple):
    """One thread's design."""

    roles: Roles
    touched: Flags
    """Sites that the move has changed, which mending must not change back."""
    held: Ints
    """The nodes in each need's set."""
    degree: Ints
    """The nodes that each site would link to."""
    counts: Ints
    random: NDArray[np.uint64]


def new_draft(terrain: Terrain) -> Draft:
    sites = len(terrain.x)
    return Draft(
        roles=np.zeros(sites, np.int8),
        touched=np.zeros(sites, bool),
        held=np.zeros_like(terrain.need),
        degree=np.zeros(sites, np.int32),
        counts=np.zeros(2, np.int32),
        random=np.zeros(1, np.uint64),
    )


@kernel
def uniform(state: NDArray[np.uint64]) -> float:
    state[0] += GOLDEN_STEP
    return float(scramble(state[0]) >> np.uint64(11)) * 2.0**-53


@kernel
def put(terrain: Terrain, draft: Draft, site: int, role: int) -> None:
    """Give a site a role, and keep the counts up to date."""
    old = draft.roles[site]
    draft.roles[site], draft.touched[site] = role, True
    draft.counts[GATEWAYS] += int(role == GATEWAY) - int(old == GATEWAY)
    change = int(role != EMPTY) - int(old != EMPTY)
    if change != 0:
        draft.counts[NODES] += change
        for need in terrain.site_need[terrain.site_start[site] : terrain.site_start[site + 1]]:
            draft.held[np.uint32(need)] += change
        backbone = terrain.backbone
        for neighbor in backbone.site[backbone.start[site] : backbone.start[site + 1]]:
            draft.degree[neighbor] += change


@kernel
def reset(terrain: Terrain, draft: Draft, roles: Roles) -> None:
    for site in range(len(roles)):
        if draft.roles[site] != roles[site]:
            put(terrain, draft, site, as_int(roles[site]))
    draft.touched[:] = False


@kernel
def cost(terrain: Terrain, roles: Roles) -> float:
    total = 0.0
    for site in range(len(roles)):
        total += terrain.price[site, roles[site]]
    return total


@kernel
def fingerprint(roles: Roles) -> np.uint64:
    """A 64-bit hash, never zero."""
    total = np.uint64(0)
    for site in range(len(roles)):
        total ^= scramble(np.uint64(3 * site + roles[site] + 1) * GOLDEN_STEP)
    return total | np.uint64(1)
