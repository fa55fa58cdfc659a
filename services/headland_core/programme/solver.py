"""Solves the programmes of many regions.

Each region walks from its last optimum to the new one. It takes a Newton step on the optimality
conditions, stops where a constraint starts or ceases to bind, and goes on with that change: a
parametric active-set method. After each full step the share costs are expanded anew. A region
that does not settle gets a fresh start from an interior-point solver. A region counts as solved
only when the conditions of the exact programme hold, so the start changes no answer.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from headland_core.arrays import ratio
from headland_core.errors import SolveError, listing
from headland_core.programme.compiler import Entries, Programme
from headland_core.programme.diagnosis import explain
from headland_core.programme.interior import interior_point
from headland_core.programme.kkt import Kkt
from headland_core.programme.scaling import Scaled

_STEP = 1e-8
_VIOLATION = 1e-10
_MOST_STEPS = 120
_RESTARTS = 6


@dataclass
class Solution:
    values: xr.Dataset
    duals: xr.Dataset
    netputs: np.ndarray
    """Net outputs by region and netput."""
    objective: np.ndarray
    """By region, up to a constant that no price and no limit changes."""


class Solver:
    """Not safe for use by two threads at once.

    `_active` marks the lower bounds, upper bounds and constraints that bind. `_room` is how far
    each is from changing: its multiplier if it binds, and else its slack.
    """

    def __init__(self, programme: Programme) -> None:
        self.programme = programme
        self._scaled = s = Scaled(programme)
        self._kkt = Kkt(s)
        self._all = np.arange(len(programme.regions))
        self._n = programme.base.shape[1]
        self._x = np.clip(programme.base / s.unit, s.lower, s.upper)
        self._dual = programme.base_dual * s.row_unit * s.in_force
        at_lower = self._x <= s.lower
        binding = s.in_force & (programme.equality | (self._dual > 0))
        self._active = np.hstack([at_lower, (self._x >= s.upper) & ~at_lower, binding])
        pinned = s.lower >= s.upper
        self._may_change = np.hstack([~pinned, ~pinned, s.in_force & ~programme.equality])
        self._tolerance = _VIOLATION * np.hstack([s.size, s.size, s.row_size])
        excess = s.matrix.times(self._x) - s.limit
        self._room = self._rooms(self._all, self._active, self._x, self._dual, 0 * self._x, excess)
        self._revenue = np.zeros_like(self._x)
        self.restarts = 0
        """How often a region needed the interior-point solver."""

    def solve(self, prices: np.ndarray) -> Solution:
        """The optimum at the prices, which are given by region and netput."""
        s, p = self._scaled, self.programme
        self._revenue = s.netputs.transposed_times(prices)
        empty = ~s.in_force & np.isfinite(p.limit)
        broken = empty & (np.where(p.equality, np.abs(p.limit), -p.limit) > 1e-9)
        if broken.any():
            raise self._failure(np.flatnonzero(broken.any(axis=1)))
        unsolved = self._walk(self._all)
        for _ in range(_RESTARTS):
            stuck = [region for region in unsolved if not self._restart(region)]
            if stuck:
                raise self._failure(np.array(stuck))
            unsolved = self._walk(unsolved)
        if unsolved.size:
            raise self._failure(unsolved)
        x = np.clip(self._x, s.lower, s.upper)
        return Solution(
            p.variables.spread(x * s.unit, p.regions),
            p.constraints.spread(self._dual / s.row_unit, p.regions),
            s.netputs.times(x),
            (self._revenue * x).sum(axis=1) - s.cost(x, self._all),
        )

    def slopes(self, directions: np.ndarray) -> np.ndarray:
        """At the last optimum, the change of each netput along each direction of prices.

        `directions` and the result both run over region, netput and direction.
        """
        return self._responses(self._scaled.netputs, directions)

    def responses(self, family: str) -> np.ndarray:
        """At the last optimum, how each variable of a family answers a payment on each of them.

        The result runs over region, variable and payment, in the order of the family's keys.
        """
        names = self.programme.variables.names
        columns = np.flatnonzero([name == family for name, _ in names])
        size = len(columns)
        picked = Entries(np.arange(size), columns, self._scaled.unit[:, columns], (size, self._n))
        directions = np.broadcast_to(np.eye(size), (len(self._all), size, size))
        return self._responses(picked, directions, refine=True)

    def _responses(
        self, outputs: Entries, directions: np.ndarray, refine: bool = False
    ) -> np.ndarray:
        s, n, moving = self._scaled, self._n, self._moving(self._active)
        systems = self._kkt.values(s.expand(self._x, self._all)[0], self._all, moving)
        result = np.zeros(directions.shape)
        for region in self._all:
            netputs = outputs.matrix(outputs.values[region] * moving[region, outputs.columns])
            pushes = np.zeros((directions.shape[2], moving.shape[1]))
            pushes[:, :n] = (netputs.T @ directions[region]).T
            self._kkt.factorise(systems[region])
            for direction in np.flatnonzero(pushes.any(axis=1)):
                pushes[direction] = self._kkt.solve(pushes[direction])
                if refine:
                    pushes[direction] = self._kkt.refined(pushes[direction], moving[region])
            result[region] = netputs @ pushes[:, :n].T
        return result

    def _moving(self, active: np.ndarray) -> np.ndarray:
        """The free variables, then the binding constraints."""
        at_lower, at_upper, binding = np.hsplit(active, [self._n, 2 * self._n])
        return np.hstack([~(at_lower | at_upper), binding])

    def _rooms(self, live: np.ndarray, active: np.ndarray, *point: np.ndarray) -> np.ndarray:
        x, dual, gradient, excess = point
        s = self._scaled
        slack = np.hstack([x - s.lower[live], np.minimum(s.upper[live] - x, 1e30), -excess])
        return np.where(active, np.hstack([gradient, -gradient, dual]), slack)

    def _walk(self, live: np.ndarray) -> np.ndarray:
        """Step until the regions settle. Keep those that do, and return the others."""
        s, n = self._scaled, self._n
        kept = (self._x, self._dual, self._active, self._room)
        x, dual, active, room = (array[live] for array in kept)
        anchor, lost = x, []
        for _ in range(_MOST_STEPS):
            if not live.size:
                break
            hessian, linear = s.expand(anchor, live)
            terms = live, hessian, linear - self._revenue[live], s.matrix.values[live]
            x = np.where(
                active[:, :n], s.lower[live], np.where(active[:, n : 2 * n], s.upper[live], x)
            )
            moving = self._moving(active)
            dual = dual * moving[:, n:]
            steps = -np.hstack(s.conditions(*terms, x, dual)) * moving
            for row, system in enumerate(self._kkt.values(hessian, live, moving)):
                self._kkt.factorise(system)
                steps[row] = self._kkt.solve(steps[row])
            goal = x + steps[:, :n], dual + steps[:, n:]
            gradient, excess = s.conditions(*terms, *goal)

            room, ahead = room.clip(min=0), self._rooms(live, active, *goal, gradient, excess)
            crossed = self._may_change[live] & (ahead < -self._tolerance[live])
            reach = np.where(crossed, ratio(room, room - ahead), 1.0)
            first, blocked = reach.argmin(axis=1), crossed.any(axis=1)
            length = reach.min(axis=1, keepdims=True)
            x, dual = x + length * steps[:, :n], dual + length * steps[:, n:]
            room = np.where(length < 1, room + length * (ahead - room), ahead)
            active[blocked, first[blocked]] ^= True

            solved = (
                ~blocked
                & (np.abs(x - anchor) <= _STEP * np.maximum(np.abs(x), 1e-3 * s.size[live])).all(
                    axis=1
                )
                & (np.abs(excess * moving[:, n:]) <= 10 * self._tolerance[live, 2 * n :]).all(
                    axis=1
                )
            )
            for store, value in zip(kept, (x, dual, active, room), strict=True):
                store[live[solved]] = value[solved]
            astray = ~(np.abs(steps) < 1e30).all(axis=1)
            lost += list(live[astray])
            anchor, going = np.where(blocked[:, None], anchor, x), ~solved & ~astray
            live, x, dual, active, room, anchor = (
                array[going] for array in (live, x, dual, active, room, anchor)
            )
        return np.array([*lost, *live], dtype=int)

    def _restart(self, region: int) -> bool:
        self.restarts += 1
        found = interior_point(self._scaled, region, self._x[region], self._revenue[region])
        if found is None:
            return False
        self._x[region], self._dual[region], slack, multiplier = found
        fixed = self._active[region] & ~self._may_change[region]
        self._active[region] = fixed | (self._may_change[region] & (multiplier > slack))
        self._active[region, self._n : 2 * self._n] &= ~self._active[region, : self._n]
        self._room[region] = np.maximum(slack, multiplier)
        return True

    def _failure(self, regions: np.ndarray) -> SolveError:
        names = [self.programme.regions[region] for region in sorted(regions)]
        causes = [
            cause for region in sorted(regions)[:3] if (cause := explain(self._scaled, region))
        ]
        if not causes:
            return SolveError(f"The supply model did not converge in {listing(names)}.")
        return SolveError(f"The supply model is infeasible in {listing(names)}. {' '.join(causes)}")
