"""Scenarios for a claim about the best throughput over all rates, at uniform power on the long channel.

The evaluator's own search is too slow under a limit, and its grid ends above the best rate of a very low SNR.
So the fast path proposes a rate, and the claim's own term is evaluated there.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from verifier.arq import fast
from verifier.arq.model import M, fading, pb
from verifier.arq.scenarios import CONTINUOUS, designs
from verifier.kernel.terms import Term
from verifier.numeric.drawing import Guided
from verifier.numeric.floats.doubles import Values, exact, unknown
from verifier.numeric.floats.row_laws import equal_rows
from verifier.numeric.floats.row_walk import Scope

Optima = Mapping[Term, tuple[str, str]]  # the protocol and the metric of each Maximum
_GRID, _ZOOM, _ZOOMS = np.linspace(-3, 5, 17), np.linspace(-1, 1, 7)[1:-1], 8  # in log(rate/snr)
_SEARCH_ERROR = 1e-9  # of a smooth peak's height, after those zooms
_LOWEST, _HIGHEST = 2.0**-47, 2.0**-32  # enough rungs of the ladder that a limit is read off


def at_best_rates(optima: Optima, snr: Term) -> Guided:
    """Values of M, pb and a continuous law. The optima are known where `snr` is low."""
    strategy = designs([M, pb, fading], retransmissions=(1, 4), laws=CONTINUOUS)
    return Guided(strategy, partial(_optimum, optima, snr))


def _optimum(optima: Optima, snr: Term, scope: Scope, term: Term) -> Values | None:
    if term not in optima:
        return None
    owner, rows = scope.owner(fading)
    laws, which = owner.bound[fading].take(rows)
    count, error, power = (scope.real(x).value for x in (M, pb, snr))
    low, result = np.flatnonzero((_LOWEST < power) & (power < _HIGHEST)), unknown(scope.size)
    rates = np.zeros(scope.size)
    for group in equal_rows(np.column_stack([which, count])[low]) if len(low) else ():
        at = low[group]
        powers = np.outer(power[at], np.ones(int(count[at[0]]) + 1))
        rates[at] = _best_rates(*optima[term], laws[which[at[0]]], powers, error[at])
    value, rounding = scope.at(term.args[0], exact(rates[low]), low, term.args[1])
    result.put(low, Values(value, rounding + _SEARCH_ERROR * value))
    return result


def _best_rates(
    protocol: str, metric: str, law: Term, powers: fast.Floats, error: fast.Floats
) -> fast.Floats:
    """The best node of a grid about the SNR, and then of ever finer ones about that node."""
    best, nodes, step = powers[:, :1], _GRID, _GRID[1] - _GRID[0]
    for _ in range(_ZOOMS + 1):
        rates = best * np.exp(nodes)
        heights = fast.evaluate(protocol, "long", law, powers[:, None], rate=rates, pb=error[:, None])[metric]
        best = np.take_along_axis(rates, heights.argmax(axis=1)[:, None], axis=1)
        nodes, step = step * _ZOOM, step / 3
    return best[:, 0]
