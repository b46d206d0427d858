"""The numbers that a search may choose freely, once the equalities among the hypotheses are solved."""

import math
from collections.abc import Mapping
from fractions import Fraction

from verifier.kernel.certificate import Point, Statement
from verifier.kernel.definedness import Events, defined, holds
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import (
    APPROACHES,
    DISTRIBUTION,
    EXTREMA,
    FAMILY,
    OO,
    REAL,
    Term,
    conjunction,
    subterms,
    var,
)
from verifier.language import Root
from verifier.numeric import floats
from verifier.numeric.numerals import length, rounded, tidy, to_float
from verifier.numeric.small_laws import is_sure_event
from verifier.numeric.solving import zeros
from verifier.numeric.structure import (
    as_trend,
    conjuncts,
    difference,
    is_estimated,
    stated_bounds,
    worth_solving_for,
)

LOOPS = ("sum", "product", "rec", "forall", "exists")
_SLOW = ("integral", "root", "pr", "expect", "oo", "derivative", *APPROACHES, *EXTREMA)  # screened in floats
LONGEST_LOOP, LONGEST_NESTED_LOOP = 200, 24


class Space:
    """`solved` gives some variables in terms of the `free` ones, in which `given` and `show` are written.

    An equality may have several solutions: `branch` says which to take, and `branches` how many there are.
    """

    def __init__(self, statement: Statement, branch: int = 0) -> None:
        self.statement, self.branches = statement, 1
        self.solved: dict[Term, Term] = {}
        terms = subterms(statement.show, *statement.given)
        self.numeric = all(v.sort == REAL for v in statement.variables)
        self.slow = any(t.op in _SLOW or (t.op == "forall" and as_trend(t)) for t in terms)
        self.has_mean = any(t.op == "expect" for t in terms)
        loops = [t for t in terms if t.op in LOOPS]
        self.loops = bool(loops)
        self.nested = any(inner.op in LOOPS for loop in loops for inner in subterms(loop.args[1]))
        self._written = conjuncts(conjunction(*statement.given))
        hypotheses = [
            h for h in self._written if not (h.op == "eq" and not is_sure_event(h) and self._solve(h, branch))
        ]
        self.free = [v for v in statement.variables if v not in self.solved]
        self.given = [substitute(h, self.solved) for h in hypotheses]
        self.show = substitute(statement.show, self.solved)
        self.equalities = conjunction(*(h for h in self._written if h not in hypotheses))
        met = [holds(hypothesis, Events.ALMOST_SURELY) for hypothesis in hypotheses]  # all but the solved
        self.context = conjunction(*met, defined(self.equalities, Events.ALMOST_SURELY))

    def _solve(self, equality: Term, branch: int) -> bool:
        gap = substitute(difference(equality), self.solved)
        if any(x.sort in (DISTRIBUTION, FAMILY) for x in gap.free):  # the sampler fits the two together
            return False
        present = normal(gap).free
        unknowns = [v for v in self.statement.variables if v in present and v.sort == REAL]
        options = [
            (x, values)
            for x in worth_solving_for(unknowns, [equality])
            if (values := [y for y in zeros(gap, x) if y.integer or not x.integer])
        ]
        reals = [x for x in unknowns if not x.integer]
        if options:
            x, values = min(options, key=lambda option: (len(option[1]), length(option[1][0])))
        elif reals and not is_estimated(gap):
            x, t = reals[-1], fresh(var("t"), [gap])
            bounds = stated_bounds(self._written, x)
            low, high = (next((e for e in ends if not e.free), None) for ends in bounds)
            values = [Root(substitute(gap, {x: t}), (t, low or -OO, high or OO))]
            self.slow = True
        else:
            return False
        value = values[branch // self.branches % len(values)]
        self.branches *= len(values)
        self.solved = {v: substitute(term, {x: value}) for v, term in self.solved.items()} | {x: value}
        return True

    @property
    def largest_integer(self) -> float:
        """How far a search in floats may take an integer, up to which a sum may run."""
        return LONGEST_NESTED_LOOP if self.nested else LONGEST_LOOP if self.loops else 2.0**53

    def range(self, x: Term) -> tuple[float, float]:
        lows, highs = ([to_float(e) for e in ends if not e.free] for ends in stated_bounds(self._written, x))
        return max([-math.inf, *lows]), min([math.inf, *highs])

    def complete(self, values: Mapping[Term, Term]) -> Point:
        """The point with these values of the free variables."""
        point = {v: value for v, value in values.items() if v not in self.solved}
        return point | {v: tidy(substitute(term, point)) for v, term in self.solved.items()}


def bracketed(value: Term) -> Term:
    """A Root over a whole range, narrowed to a short one in which the kernel can tell that it is alone."""
    if value.op != "root" or all(end.op == "num" for end in value.args[2:]):
        return value
    place = float(floats.evaluate(value, {}).value[0])
    if not math.isfinite(place) or not place:
        return value
    centre = Fraction(place)
    low, high = (rounded(centre + side * abs(centre) / 10, 2) for side in (-1, 1))
    return Root(value.args[1], (value.args[0], low, high))
