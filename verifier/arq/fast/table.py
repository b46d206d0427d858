"""Many positive functions on (0, 1], each tabulated in relative error on its own adaptive panels."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from verifier.arq.fast.fading import Floats, Indices

_DEGREE = 9
_DEPTH = 14
_MOST_ROUGH = 40  # more rough panels than this in one function are noise
_START = -24.0  # below exp(_START) a function goes on as the power law that it follows there
_FIRST_CUTS = np.array([_START, -7.0, -2.0, 0.0])
_SMALLEST = 1e-300

_NODES = chebyshev.chebpts1(_DEGREE + 1)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_TO_MONOMIALS = np.linalg.inv(np.vander(_NODES))
_SLOPE_AT_START = np.array([k * (-1.0) ** (k - 1) for k in range(_DEGREE, -1, -1)])


class Table:
    """Polynomials for log f(y) in log y, in which a probability's tail is close to a straight line.

    `function(rows, y, tolerance)` gives the value of function `rows[i]` at `y[i]`. Row i of `corners` lists
    places where function i is not smooth.
    """

    def __init__(
        self, function: Callable[[Indices, Floats, Floats], Floats], corners: Floats, tolerance: float
    ) -> None:
        logs = np.log(np.clip(corners, np.exp(_START), 1.0))
        cuts = np.sort(np.hstack([np.tile(_FIRST_CUTS, (len(corners), 1)), logs]), axis=1)
        rows, place = np.nonzero(np.diff(cuts) > 1e-11)
        left, right = cuts[rows, place], cuts[rows, place + 1]
        finished = []
        for depth in range(_DEPTH + 1):
            # Later rounds integrate over y, so an error at a small y counts in proportion to y.
            allowed = np.minimum(tolerance / np.minimum(1, 10 * np.exp(right)), 0.1)
            y = np.exp((left + right) / 2 + _NODES[:, None] * (right - left) / 2)
            values = function(np.tile(rows, len(y)), y.ravel(), np.tile(allowed / 10, len(y)))
            values = np.maximum(values.reshape(y.shape), _SMALLEST)
            error = np.abs(_TO_CHEBYSHEV[-2:] @ np.log(values)).max(axis=0)
            rough = (error > 30 * allowed) & (values.max(axis=0) > 1e-275)
            # What is still rough, or underflows in part, is held constant: a polynomial could overshoot.
            rough &= (depth < _DEPTH) & (np.bincount(rows, rough)[rows] <= _MOST_ROUGH)
            flat = (error > 1) & ~rough
            values[:, flat] = np.median(values[:, flat], axis=0)
            finished.append((rows[~rough], left[~rough], right[~rough], np.log(values[:, ~rough])))
            rows, left, right = rows[rough], left[rough], right[rough]
            if not rows.size:
                break
            middle = np.maximum((left + right) / 2, right - 4)
            rows = np.tile(rows, 2)
            left, right = np.concatenate([left, middle]), np.concatenate([middle, right])
        rows, left, right, logs = (np.concatenate(part, axis=-1) for part in zip(*finished, strict=True))
        order = np.lexsort((left, rows))
        self._keys = self._key(rows, left)[order]
        self._centres, self._scales = ((left + right) / 2)[order], (2 / (right - left))[order]
        self._coefficients = _TO_MONOMIALS @ logs[:, order]
        self._first = np.searchsorted(rows[order], np.arange(len(corners)))
        self._slopes = np.maximum(_SLOPE_AT_START @ self._coefficients * self._scales, 0)[self._first]

    @staticmethod
    def _key(rows: Indices, u: Floats) -> Floats:
        """Lays the functions end to end, so that one sorted search finds every point's panel."""
        return rows * 32.0 + u

    def __call__(self, rows: Indices, y: Floats) -> Floats:
        u = np.log(np.maximum(y, _SMALLEST))
        inside = np.maximum(u, _START + 1e-9)
        panel = np.searchsorted(self._keys, self._key(rows, inside), side="right") - 1
        z = (inside - self._centres.take(panel)) * self._scales.take(panel)
        result = self._coefficients[0].take(panel)
        for coefficient in self._coefficients[1:]:
            result *= z
            result += coefficient.take(panel)
        return np.exp(result + self._slopes[rows] * (u - inside))
