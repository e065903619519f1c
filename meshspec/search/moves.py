"""Kernels that make a new design from a parent, by changing it round one place."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from meshspec.network.compiler import as_int, kernel
from meshspec.network.machine import take_ticket
from meshspec.network.routing import NOWHERE
from meshspec.network.sampling import Words
from meshspec.network.scoring import VIOLATION
from meshspec.plant.arrays import EMPTY, GATEWAY, ROUTER, Floats, Ints, Roles
from meshspec.search.draft import Draft, cost, fingerprint, put, reset, uniform
from meshspec.search.forecast import Features, promise
from meshspec.search.memory import slot
from meshspec.search.mending import mend_counts, mend_reach, reaches_enough
from meshspec.search.terrain import Terrain

SHIFT, ADD, DROP, PROMOTE, DEMOTE, REWIRE, RELOCATE, SPLICE = range(8)
MOVES = 8
EVERYWHERE = -2

_TRIES = 24
_STRICT_TRIES = 16
_DRAFTS = 10
_SECOND_MOVE = 0.15


class Knowledge(NamedTuple):
    """What the search knows so far."""

    designs: Roles
    scores: Floats
    """The front's designs, then the other parents."""
    front: Floats
    spans: Floats
    """Each objective's range on the front."""
    seen: Words
    weights: Floats


class Orders(NamedTuple):
    """What each new design is to be made from."""

    parent: Ints
    donor: Ints
    """The design that a splice copies from."""
    move: Ints
    focus: Ints
    """The site to work round, NOWHERE for any, or EVERYWHERE for the same move at many."""
    price_cap: Floats
    seed: Words


@kernel
def _any_node(draft: Draft) -> int:
    site = 0
    for _ in range(16):
        site = int(uniform(draft.random) * len(draft.roles))
        if draft.roles[site] != EMPTY:
            break
    return site


@kernel
def _pick(terrain: Terrain, draft: Draft, focus: int, old: int, new: int, chance: float) -> int:
    """A site near `focus` that can go from the old role to the new; the nearest by `chance`."""
    last = NOWHERE
    for site in terrain.nearest[focus]:
        allowed = terrain.least_role[site] <= new <= terrain.greatest_role[site]
        if draft.roles[site] == old and allowed and not draft.touched[site]:
            last = site
            if uniform(draft.random) < chance:
                break
    return last


@kernel
def _change(terrain: Terrain, draft: Draft, focus: int, old: int, new: int, chance: float) -> int:
    site = _pick(terrain, draft, focus, old, new, chance)
    if site == NOWHERE:
        return focus
    put(terrain, draft, site, new)
    return site


@kernel
def _splice(terrain: Terrain, draft: Draft, focus: int, donor: Roles) -> None:
    """Copy a disc of the map from another design."""
    edge = terrain.nearest[focus, int(uniform(draft.random) * terrain.nearest.shape[1])]
    if uniform(draft.random) < 0.2:
        edge = int(uniform(draft.random) * len(donor))
    x, y = terrain.x[focus], terrain.y[focus]
    radius = (terrain.x[edge] - x) ** 2 + (terrain.y[edge] - y) ** 2
    for site in range(len(donor)):
        inside = (terrain.x[site] - x) ** 2 + (terrain.y[site] - y) ** 2 <= radius
        if inside and draft.roles[site] != donor[site]:
            put(terrain, draft, site, as_int(donor[site]))


@kernel
def _move(terrain: Terrain, draft: Draft, move: int, focus: int, donor: Roles) -> int:
    """Make one move, and return where it ended."""
    empty, router, gateway = as_int(EMPTY), as_int(ROUTER), as_int(GATEWAY)
    if move == SPLICE:
        _splice(terrain, draft, focus, donor)
        return focus
    if move == ADD:
        return _change(terrain, draft, focus, empty, router, 0.3)
    if move == DROP:
        return _change(terrain, draft, focus, router, empty, 0.5)
    if move == PROMOTE:
        old = router if uniform(draft.random) < 0.75 else empty
        return _change(terrain, draft, focus, old, gateway, 0.4)
    if move == DEMOTE:
        new = router if uniform(draft.random) < 0.75 else empty
        return _change(terrain, draft, focus, gateway, new, 0.6)
    if move == REWIRE:
        site = _change(terrain, draft, focus, gateway, router, 0.7)
        return _change(terrain, draft, site, router, gateway, 0.3)
    if move == RELOCATE:
        _change(terrain, draft, _any_node(draft), router, empty, 1.0)
        return _change(terrain, draft, focus, empty, router, 0.3)
    role = gateway if draft.roles[focus] == GATEWAY and uniform(draft.random) < 0.7 else router
    site = _change(terrain, draft, focus, role, empty, 0.5)
    return _change(terrain, draft, site, empty, role, 0.3)


@kernel
def _vary(
    terrain: Terrain, draft: Draft, designs: Roles, orders: Orders, index: int, attempt: int
) -> bool:
    """Try to draft a child that keeps to the counts.

    Later attempts move further. The last ones may leave terminals uncovered, since on a tight
    plant the way to a feasible design leads through such designs.
    """
    donor = designs[orders.donor[index]]
    reset(terrain, draft, designs[orders.parent[index]])
    aim, places = as_int(orders.focus[index]), 1
    if aim == EVERYWHERE:
        places = int(2 * max(1.0, len(donor) / 16) ** uniform(draft.random))
    for _ in range(places):
        focus = aim if aim >= 0 else _any_node(draft)
        focus = _move(terrain, draft, as_int(orders.move[index]), focus, donor)
    for _ in range(1 + attempt // 6):
        if uniform(draft.random) < _SECOND_MOVE + 0.05 * attempt:
            focus = _move(terrain, draft, int(uniform(draft.random) * SPLICE), focus, donor)
    strict = attempt < _STRICT_TRIES
    if strict and not mend_reach(terrain, draft):
        return False
    if not mend_counts(terrain, draft, focus, orders.price_cap[index]):
        return False
    return not strict or reaches_enough(terrain, draft)


@kernel
def _make(
    terrain: Terrain, draft: Draft, features: Features, known: Knowledge, orders: Orders,
    index: int, child: Roles,
) -> None:  # fmt: skip
    """The most promising of a few new drafts, or else the parent."""
    parent, score = known.designs[orders.parent[index]], known.scores[orders.parent[index]]
    draft.random[0] = orders.seed[index]
    _copy(parent, child)
    drafts, attempt, best = 0, 0, -np.inf
    wanted = _DRAFTS if score[VIOLATION] == 0 and len(known.front) else 1
    while drafts < wanted and attempt < (_TRIES if drafts == 0 else _STRICT_TRIES):
        boldness = attempt if drafts == 0 else attempt // 4
        drafted = _vary(terrain, draft, known.designs, orders, index, boldness)
        if not drafted or known.seen[slot(known.seen, fingerprint(draft.roles))] != 0:
            attempt += 1
            continue
        drafts += 1
        lead = promise(
            terrain.nearest, known.weights, features, parent, score, draft.roles,
            cost(terrain, draft.roles), known.front, known.spans,
        )  # fmt: skip
        if lead > best:
            best = lead
            _copy(draft.roles, child)


@kernel
def _copy(source: Roles, target: Roles) -> None:
    for site in range(len(source)):
        target[site] = source[site]


@kernel
def make_designs(
    terrain: Terrain, draft: Draft, features: Features, known: Knowledge, orders: Orders,
    tickets: NDArray[np.int64], children: Roles,
) -> None:  # fmt: skip
    """Carry out the orders that no other thread has taken a ticket for."""
    while True:
        first = 4 * take_ticket(tickets)
        if first >= len(children):
            return
        for index in range(first, min(first + 4, len(children))):
            _make(terrain, draft, features, known, orders, index, children[index])
