"""A user's own law, from a pdf that need not be normalised."""

import numpy as np

from verifier.arq.fast.fading import Continuous, Floats, Indices
from verifier.arq.fast.quadrature import integrate
from verifier.errors import InputError
from verifier.kernel.terms import Term

_TOLERANCE = 1e-13


class Density(Continuous):
    """The mass of narrow panels is summed once from each end; a query adds the part of one panel."""

    smooth = False

    def __init__(self, law: Term) -> None:
        self._variable, self._body, low, high = law.args
        self.low = float(low.data)
        self.high = np.inf if high.op == "oo" else float(self._value(high, np.zeros(1))[0])
        self._total = 1.0
        steps = np.concatenate([np.logspace(-100, -7, 94), np.logspace(-6, 6, 601), np.logspace(7, 40, 67)])
        if np.isfinite(self.high):
            near = (self.high - self.low) * steps[steps < 0.5]
            self._edges = np.unique([self.low, *(self.low + near), *(self.high - near), self.high])
        else:
            self._edges = np.unique([self.low, *(self.low + steps)])
        masses = self._mass(self._edges[:-1], self._edges[1:])
        self._total = float(masses.sum())
        diverges = max(masses[0], masses[-1]) > 1e-6 * self._total
        if not 0 < self._total < np.inf or diverges or masses.min() < -1e-12 * self._total:
            raise InputError("a density must be non-negative, with a positive and finite integral")
        masses = np.maximum(masses, 0)  # far out, a formula may cancel to rounding noise
        self._before = np.concatenate([[0.0], np.cumsum(masses)]) / self._total
        self._after = np.concatenate([np.cumsum(masses[::-1])[::-1], [0.0]]) / self._total
        near, nearer = self.density(self.low + (self.bulk[1] - self.low) * np.array([2e-9, 1e-9]))
        if nearer > 0:
            self.order = max(round(1 + float(np.log2(near / nearer)), 3), 0.05)

    def _value(self, term: Term, x: Floats) -> Floats:
        from verifier.numeric.floats import evaluate

        found = evaluate(term, {self._variable: x.ravel()})
        # A formula such as x**9 * exp(-x) is beyond floats only where its value is negligible.
        known = np.isfinite(found.value) & np.isfinite(found.error)
        return np.broadcast_to(np.where(known, found.value, 0.0), x.size).reshape(x.shape)

    def _mass(self, left: Floats, right: Floats) -> Floats:
        cuts = np.column_stack([left.ravel(), right.ravel()])
        return integrate(lambda _, x: self.density(x), cuts, _TOLERANCE).reshape(left.shape)

    def _panel(self, x: Floats) -> tuple[Floats, Indices]:
        x = np.clip(x, self._edges[0], self._edges[-1])
        return x, np.minimum(np.searchsorted(self._edges, x, side="right"), len(self._edges) - 1) - 1

    def density(self, x: Floats) -> Floats:
        return self._value(self._body, x) / self._total

    def below(self, x: Floats) -> Floats:
        x, panel = self._panel(x)
        return np.clip(self._before[panel] + self._mass(self._edges[panel], x), 0, 1)

    def at_least(self, x: Floats) -> Floats:
        x, panel = self._panel(x)
        return np.clip(self._after[panel + 1] + self._mass(x, self._edges[panel + 1]), 0, 1)
