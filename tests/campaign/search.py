"""Floating-point searches for controllers that might contradict an answer.

They only propose: every controller that comes out is exactly admissible, and is judged exactly.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.optimize import minimize

from tests.campaign.evolution import Evolution
from tests.campaign.rational import axis_point
from tests.campaign.response import Response
from tests.campaign.sampling import Sampler
from tests.campaign.study import study


class Search(Sampler):
    """For one port and an affine controller, where each index is quasi-concave in the gains."""

    def __init__(self, truth):
        super().__init__(truth.case)
        band = self.case.band and [axis_point(self.case, edge) for edge in self.case.band]
        self.response = Response(self.case, band)

    def _loop_poles(self, rows):
        """The roots of p_D, for each plant and each row of gains."""
        for loop in self.case.loops:
            length = max(map(len, loop.parts))
            parts = np.array([(0,) * (length - len(p)) + p for p in loop.parts], float)
            yield [np.roots(parts[0] + row @ parts[1:]) for row in rows]

    def _damping(self, candidates):
        damping = [
            [min(-roots.real / (abs(roots) + 1e-300), default=1) for roots in poles]
            for poles in self._loop_poles([self.floats(gains) for gains in candidates])
        ]
        return np.min(damping, axis=0)

    def least_stable(self, known, count):
        """The designs whose loops are damped least."""
        pool = [*self.samples, *known]
        return [pool[i] for i in np.argsort(self._damping(pool))[:count]]

    @cached_property
    def _evolution(self):
        """For the questions that are not convex."""
        return Evolution(study(replace(self.case, form="expression").document()))

    def disputed(self, requirements, name, claimed):
        return self._evolution.disputed(requirements, name, claimed)

    def may_be_unbounded(self):
        """ν is unbounded only if the controller can cancel 1/G0 at every frequency."""
        parts = self.response.parts(np.logspace(-2, 2, 30) * (1 + 1j))
        terms = parts[:, 1:] / parts[:, :1]
        terms /= abs(terms).max(axis=0)
        return np.allclose(terms @ np.linalg.lstsq(terms, np.ones(len(terms)), rcond=None)[0], 1)

    def _points(self, kind, gains):
        """Where to impose the index near those gains: the dips, zoomed in on, and a sweep."""
        row = self.floats(gains)
        poles = [roots for [roots] in self._loop_poles([row])] if kind == "ifp" else [[]]
        grid = self.response.frequencies(np.concatenate(poles))
        for _ in range(4):
            real = _real(kind, self.response.parts(1j * grid) @ [1, *row])
            real = np.pad(real.reshape(-1, len(grid)).min(axis=0), 1, constant_values=np.inf)
            dips = np.flatnonzero((real[1:-1] < real[:-2]) & (real[1:-1] <= real[2:]))
            dips = dips[np.argsort(real[1:-1][dips])[:4]]
            left, right = grid[np.maximum(dips - 1, 0)], grid[np.minimum(dips + 1, len(grid) - 1)]
            grid = np.union1d(grid, np.linspace(left, right, 12))
        return np.concatenate([1j * grid, self.response.inside()])

    def _estimates(self, kind, candidates, points):
        """An overestimate of each candidate's index."""
        rows = np.array([[1, *self.floats(gains)] for gains in candidates])
        return _real(kind, self.response.parts(points) @ rows.T).min(axis=0)

    def _climb(self, kind, gains, points):
        """A local optimum of the index on those points. The index is quasi-concave."""
        parts = self.response.parts(points)
        offset, slope = parts @ [1, *self.low], parts[:, 1:] * self.width
        start = self.point(gains)
        real = _real(kind, offset + slope @ start)
        unit = abs(real.min()) + 1e-3 * np.median(abs(real)) + 1e-30
        # Near a pole a row is huge, and would swamp the others unless scaled.
        weight = 1 / (unit + abs(real) + (abs(slope.real).sum(axis=1) if kind == "ofp" else 0))

        def slack(x):
            return weight * (_real(kind, offset + slope @ x[:-1]) - unit * x[-1])

        def slopes(x):
            inner = slope if kind == "ofp" else -slope / (offset + slope @ x[:-1])[:, None] ** 2
            return weight[:, None] * np.column_stack([inner.real, np.full(len(weight), -unit)])

        limits = [{"type": "ineq", "fun": slack, "jac": slopes}]
        limits += [self._limit(constraint) for constraint in self.case.constraints]
        uphill = -np.eye(len(start) + 1)[-1]
        found = minimize(
            lambda x: -x[-1],
            [*start, real.min() / unit],
            jac=lambda x: uphill,
            method="SLSQP",
            bounds=[(0, 1)] * len(start) + [(None, None)],
            constraints=limits,
            options={"maxiter": 25, "ftol": 1e-11},
        )
        end = np.nan_to_num(found.x[:-1])
        # The optimum may overstep a constraint or a residue's sign by a rounding error.
        steps = (self.gains(start + share * (end - start)) for share in (1, 1 - 1e-6, 0.5))
        return [gains for gains in steps if self.case.admits(gains)]

    def _limit(self, constraint):
        def slack(x):
            gains = dict(zip(self.names, self.low + self.width * x[:-1], strict=True))
            return float(constraint.slack(gains)) - (0 if constraint.equal else 1e-9)

        return {"type": "eq" if constraint.equal else "ineq", "fun": slack}

    def rivals(self, kind, known=(), requirements=()):
        """(estimated index, gains) of the samples and of local optima, best first."""
        pool = [*known, *self.samples]
        if not self.case.free or not pool:
            return [(np.inf, gains) for gains in pool[:1]]
        with np.errstate(all="ignore"):
            points = self._points(kind, pool[0])
            for _ in range(3):
                best = pool[np.argmax(self._estimates(kind, pool, points))]
                points = np.union1d(points, self._points(kind, best))
                pool = self._climb(kind, best, points) + pool
            points = np.union1d(points, self._points(kind, pool[0]))
            estimates = self._estimates(kind, pool, points)
        if requirements and self.case.band and self._damping([pool[np.argmax(estimates)]]) < 0:
            return self._evolution.rivals(kind, known, requirements)
        ranked = {tuple(pool[i].values()): i for i in np.argsort(-estimates, kind="stable")}
        return [(estimates[i], pool[i]) for i in ranked.values()]


def _real(kind, inverse):
    """The real part that bounds the index. Rounding errors count in the candidate's favour."""
    value = inverse if kind == "ofp" else 1 / inverse
    return np.nan_to_num(value.real + 1e-14 * abs(value), nan=1e150, posinf=1e150, neginf=-1e150)
