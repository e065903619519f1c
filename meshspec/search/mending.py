"""Kernels that mend what a move broke of the rules that counting alone can check."""

import numpy as np

from meshspec.network.compiler import as_int, kernel
from meshspec.network.routing import NOWHERE
from meshspec.plant.arrays import EMPTY, GATEWAY, ROUTER, Ints
from meshspec.search.draft import GATEWAYS, NODES, Draft, cost, put, uniform
from meshspec.search.terrain import Terrain


@kernel
def _is_spare(terrain: Terrain, draft: Draft, site: int) -> bool:
    """Whether a node can go with every terminal still covered and every neighbor still linked."""
    for need in terrain.site_need[terrain.site_start[site] : terrain.site_start[site + 1]]:
        if draft.held[need] <= terrain.need[need]:
            return False
    backbone = terrain.backbone
    for other in backbone.site[backbone.start[site] : backbone.start[site + 1]]:
        if draft.roles[other] != EMPTY and draft.degree[other] <= terrain.neighbors:
            return False
    return True


@kernel
def _add_best(terrain: Terrain, draft: Draft, sites: Ints) -> bool:
    """Put a router on one of the sites, favoring those that mend the most."""
    best, most = NOWHERE, 0.0
    for site in sites:
        if draft.roles[site] != EMPTY or draft.touched[site] or not terrain.greatest_role[site]:
            continue
        gain = 1.0
        for need in terrain.site_need[terrain.site_start[site] : terrain.site_start[site + 1]]:
            gain += draft.held[need] < terrain.need[need]
        gain *= (0.5 + uniform(draft.random)) / (
            1 + 2 * max(0, terrain.neighbors - draft.degree[site])
        )
        if gain > most:
            best, most = site, gain
    if best != NOWHERE:
        put(terrain, draft, as_int(best), as_int(ROUTER))
    return best != NOWHERE


@kernel
def mend_reach(terrain: Terrain, draft: Draft) -> bool:
    """Add routers until terminals have their coverage and nodes their neighbors, if they can."""
    whole, backbone = True, terrain.backbone
    for need in range(len(terrain.need)):
        while draft.held[need] < terrain.need[need]:
            sites = terrain.need_site[terrain.need_start[need] : terrain.need_start[need + 1]]
            if not _add_best(terrain, draft, sites):
                whole = False
                break
    for site in range(len(draft.roles)):
        while draft.roles[site] != EMPTY and draft.degree[site] < terrain.neighbors:
            if not _add_best(
                terrain, draft, backbone.site[backbone.start[site] : backbone.start[site + 1]]
            ):
                whole = False
                break
    return whole


@kernel
def _change_one(terrain: Terrain, draft: Draft, old: int, new: int, focus: int) -> bool:
    """Give a site of the old role the new one: at random, likelier near `focus`, spares first."""
    best, least = NOWHERE, np.inf
    for site in range(len(draft.roles)):
        allowed = terrain.least_role[site] <= new <= terrain.greatest_role[site]
        if draft.roles[site] != old or not allowed:
            continue
        gap = abs(terrain.x[site] - terrain.x[focus]) + abs(terrain.y[site] - terrain.y[focus])
        rank = (1 + gap) * uniform(draft.random) * (1e6 if draft.touched[site] else 1.0)
        if rank < least and new == EMPTY and not _is_spare(terrain, draft, site):
            rank *= 1e4
        if rank < least:
            best, least = site, rank
    if best != NOWHERE:
        put(terrain, draft, best, new)
    return best != NOWHERE


@kernel
def mend_counts(terrain: Terrain, draft: Draft, focus: int, price_cap: float) -> bool:
    """Bring the counts within their limits and the cost under the cap; false if that fails."""
    counts = draft.counts
    for _ in range(4 * len(draft.roles)):
        if counts[GATEWAYS] > terrain.most_gateways:
            old, new = GATEWAY, ROUTER
        elif counts[GATEWAYS] < terrain.least_gateways:
            old, new = ROUTER, GATEWAY
        elif counts[NODES] > terrain.most_nodes:
            old, new = ROUTER, EMPTY
        elif counts[NODES] < terrain.least_nodes:
            old, new = EMPTY, ROUTER
        elif price_cap == np.inf or cost(terrain, draft.roles) <= price_cap:
            return True
        elif counts[GATEWAYS] > terrain.least_gateways and (
            counts[NODES] == terrain.least_nodes or uniform(draft.random) < 0.3
        ):
            old, new = GATEWAY, ROUTER
        elif counts[NODES] > terrain.least_nodes:
            old, new = ROUTER, EMPTY
        else:
            return False
        if not _change_one(terrain, draft, old, new, focus):
            return False
    return False


@kernel
def reaches_enough(terrain: Terrain, draft: Draft) -> bool:
    short = 0
    for need in range(len(terrain.need)):
        short += draft.held[need] < terrain.need[need]
    for site in range(len(draft.roles)):
        short += (draft.roles[site] != EMPTY) & (draft.degree[site] < terrain.neighbors)
    return short == 0
