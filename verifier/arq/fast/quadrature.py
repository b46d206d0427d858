"""Adaptive Gauss-Kronrod quadrature of many non-negative integrands at once, in relative error."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from verifier.arq.fast.fading import Floats, Indices

_DEPTH = 30
_MOST_ROUGH = 24  # more rough panels than this in one integral are rounding noise, which no cut removes
_NEGLIGIBLE = 1e-290


def _kronrod_rule(order: int) -> tuple[Floats, Floats]:
    """Nodes on [0, 1], and two rows of weights: Kronrod's, and their excess over those of Gauss."""
    gauss, gauss_weights = legendre.leggauss(order)
    # The added nodes are the zeros of the polynomial orthogonal to all lower ones under the weight P_order.
    x, w = legendre.leggauss(2 * order)
    basis = legendre.legvander(x, order + 1)
    moments = (basis[:, : order + 1].T * (w * basis[:, order])) @ basis
    stieltjes = np.append(np.linalg.solve(moments[:, :-1], -moments[:, -1]), 1)
    nodes = np.concatenate([gauss, legendre.legroots(stieltjes).real])
    weights = np.linalg.solve(legendre.legvander(nodes, 2 * order).T, np.eye(2 * order + 1)[0])
    excess = weights - np.pad(gauss_weights / 2, (0, order + 1))
    return (nodes + 1) / 2, np.array([weights, excess])


_NODES, _WEIGHTS = _kronrod_rule(7)
_CHUNK = 2048  # panels at a time, so that the temporaries stay in the processor's cache


def integrate(
    integrand: Callable[[Indices, Floats], Floats], cuts: Floats, tolerance: Floats | float
) -> Floats:
    """One integral for each row of `cuts`, which rise from its lower limit to its upper limit.

    `integrand(rows, x)` gets one column of points for each entry of `rows`.
    """
    count = len(cuts)
    rows, place = np.nonzero(cuts[:, 1:] > cuts[:, :-1])
    left, right = cuts[rows, place], cuts[rows, place + 1]
    # The estimate measures the Gauss rule. Kronrod's, which is returned, is better by a power of about 1.5.
    allowed = np.broadcast_to(0.1 * np.asarray(tolerance) ** 0.75, count)
    total = np.zeros(count)
    for depth in range(_DEPTH + 1):
        if not rows.size:
            break
        width = right - left
        chunks = [slice(start, start + _CHUNK) for start in range(0, rows.size, _CHUNK)]
        sums = [_WEIGHTS @ integrand(rows[c], left[c] + _NODES[:, None] * width[c]) for c in chunks]
        value, error = np.concatenate(sums, axis=1) * width
        estimate = total + np.bincount(rows, value, count)
        # Scaled as in QUADPACK: a panel that is small but unresolved gains nothing from that power.
        share = np.maximum(value / (estimate[rows] + _NEGLIGIBLE), 1e-12) ** 0.25
        rough = (np.abs(error) > allowed[rows] * share * estimate[rows] + _NEGLIGIBLE) & (depth < _DEPTH)
        rough &= np.bincount(rows, rough, count)[rows] <= _MOST_ROUGH
        total += np.bincount(rows, np.where(rough, 0.0, value), count)
        rows, left, right = rows[rough], left[rough], right[rough]
        # A panel that starts at 0 is cut near 0, where a density may be singular.
        middle = np.where((left == 0) & (depth > 1), right / 8, (left + right) / 2)
        rows, left, right = np.tile(rows, 2), np.concatenate([left, middle]), np.concatenate([middle, right])
    return total
