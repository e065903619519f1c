"""Rows that are too many to list, found when a solution breaks them."""

from collections.abc import Iterator

import numpy as np

from meshspec.plant.arrays import Floats
from meshspec.search.bound_flow import FlowNetwork
from meshspec.search.bound_needs import SLACK
from meshspec.search.bound_rows import Demand, Model, Row

_CREEP = 0.002
"""Added to every site's capacity, so that of two equal cuts the one with fewer sites is found."""
_WORTHWHILE = 0.02
_MOST_CUTS = 2000


class Separator:
    """Finds rows that hold for every feasible design and that a solution breaks."""

    def __init__(self, model: Model) -> None:
        self._model, self._needs = model, model.needs
        self._flow = FlowNetwork(model.needs.adjacent)

    @property
    def work(self) -> int:
        return self._flow.work

    def cuts(self, solution: Floats) -> Iterator[Row]:
        """Connectivity cuts: a set of sites that fences a region in must let its routes out."""
        count = self._model.sites
        nodes, gateways = solution[:count], solution[count:-1]
        for demand in self._model.demands:
            yield from self._terminal_cuts(demand, nodes, gateways)
            yield from self._router_cuts(demand, nodes, gateways)
        if self._needs.plant.spec.requirements.connected:
            yield from self._one_piece_cuts(nodes)

    def _capacities(self, demand: Demand, nodes: Floats, gateways: Floats) -> tuple[Floats, Floats]:
        alive = self._needs.usable & ~demand.lost
        return (np.maximum(nodes - gateways, 0) + _CREEP) * alive, gateways * alive

    def _terminal_cuts(self, demand: Demand, nodes: Floats, gateways: Floats) -> Iterator[Row]:
        """The gateways in a region and the nodes on its fence number at least the routes needed.

        Otherwise one failure, or none, leaves a terminal in there with no routed home.
        """
        wanted = np.full(len(demand.nodes), demand.routes - _WORTHWHILE)
        capacities = self._capacities(demand, nodes, gateways)
        for _, inside, fence in self._flow.cuts(*capacities, demand.sets, wanted, _MOST_CUTS):
            gates = np.flatnonzero(inside & self._needs.wired) + self._model.sites
            yield Row.of(demand.routes, (gates, 1), (np.flatnonzero(fence & ~demand.lost), 1))

    def _router_cuts(self, demand: Demand, nodes: Floats, gateways: Floats) -> Iterator[Row]:
        """The same for a region round a site, if that site holds a router."""
        count, routes = self._model.sites, demand.routes
        wanted = routes * (nodes - gateways) * ~demand.lost - 5 * _WORTHWHILE
        capacities = self._capacities(demand, nodes, gateways)
        for site, inside, fence in self._flow.cuts(*capacities, self._needs.adjacent, wanted, 50):
            # No route of a router passes the router itself.
            inside[site] = fence[site] = False
            gates = np.flatnonzero(inside & self._needs.wired) + count
            posts = np.flatnonzero(fence & ~demand.lost)
            yield Row.of(0, (gates, 1), (posts, 1), (site, -routes), (count + site, routes))

    def _one_piece_cuts(self, nodes: Floats) -> Iterator[Row]:
        """A connected backbone joins every terminal's sites to those of one of them."""
        sets = self._model.demands[0].sets
        hub = sets[[int(np.diff(sets.indptr).argmin())]].toarray()[0] > 0
        through, out = (nodes + _CREEP) * (self._needs.usable & ~hub), nodes * hub
        wanted = np.full(sets.shape[0], 1 - _WORTHWHILE)
        for _, _, fence in self._flow.cuts(through, out, sets, wanted, _MOST_CUTS):
            yield Row.of(1, (np.flatnonzero(fence), 1))

    def overload_cuts(self, solution: Floats) -> Iterator[Row]:
        """For a whole solution: a node whose terminals overload it, intact or after one loss.

        It stays overloaded until sites that enough of those terminals prefer get nodes.
        """
        paths, holds = self._needs.plant.paths, solution[: self._model.sites] > 0.5
        terminal = np.repeat(np.arange(len(paths.start) - 1), np.diff(paths.start))
        before = np.concatenate([[0], np.cumsum(holds[paths.site])])
        rank = np.where(holds[paths.site], before[:-1] - before[paths.start[terminal]], -1)
        first, second = np.flatnonzero(rank == 0), np.flatnonzero(rank == 1)
        home = np.full(len(paths.start) - 1, -1)
        home[terminal[first]] = paths.site[first]
        if not self._needs.spare:
            second = second[:0]

        for _, traffic, capacity in self._needs.access_limits():
            entries = np.concatenate([first, second])
            at_most = np.bincount(paths.site[entries], traffic[terminal[entries]], len(holds))
            for site in np.flatnonzero(at_most > capacity + SLACK).tolist():
                own, heirs = (each[paths.site[each] == site] for each in (first, second))
                lost = np.bincount(home[terminal[heirs]], traffic[terminal[heirs]], 1).argmax()
                served = np.concatenate([own, heirs[home[terminal[heirs]] == lost]])
                excess = traffic[terminal[served]].sum() - capacity[site]
                if excess > SLACK:
                    relief = np.zeros(len(holds))
                    for entry in served.tolist():
                        preferred = paths.site[paths.start[terminal[entry]] : entry]
                        relief[preferred] += traffic[terminal[entry]]
                    relief[holds] = 0
                    helpers = np.flatnonzero(relief)
                    shares = np.minimum(relief[helpers] / (excess - SLACK / 2), 1)
                    yield Row.of(0, (helpers, shares), (site, -1))
