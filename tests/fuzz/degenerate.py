"""Asks every rule about the same degenerate terms. All that they say must be true, and true together.

The oracle has no value for what is ill posed or is no law, and the kernel need not say which it is. But the
kernel must not say two things of it, so Z3 looks for a model of the theorems and of every enclosure.
"""

import random
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial

from verifier.intervals import enclosure, truth
from verifier.kernel.errors import RuleError, TermError
from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.interval import INF, NINF
from verifier.kernel.laws import FAMILIES
from verifier.kernel.logical.arithmetic import Countermodel
from verifier.kernel.logical.axioms import AXIOMS
from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.deduction import induction_premise
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import (
    BINARY,
    BINDERS,
    FALSE,
    ONE,
    OO,
    PI,
    RELATIONS,
    TRUE,
    UNARY,
    ZERO,
    make,
    num,
    subterms,
    var,
)
from verifier.limits.budget import patience

from .approaches import ApproachScenes
from .balls import Unsure, mp
from .chances import ChanceScenes
from .derivations import RULES
from .slopes import SlopeScenes
from .terms import A, K, N, T, X, Y
from .total import TotalOracle, contradicts, tree

BITS, EFFORT = 30, 2
STEP = make("max", X - 1, 0)  # no weight below 1
POINT = {X: 2, Y: 3, T: 1, K: 2, N: 1, var("k_1", "integer"): 3, var("t"): 2}

# Each class of degenerate argument, as ranges and bodies in x. Free variables take their values at POINT.
CLASSES = {
    "reversed range": [(0, -1, X), (2, 1, -1), (3, 0, X - 1), (1, 0, 1 / X)],
    "empty range": [(0, 0, 1 / X), (1, 1, 1), (2, 2, X - 2)],
    "negative range": [(-2, -1, X), (-3, 0, X + 1), (-1, 1, 1 / X)],
    "zero weight": [(0, 1, 0), (0, 2, X), (0, 2, STEP), (0, 1, STEP)],
    "clashing names": [(0, X, X), (X, 3, X * T), (1, X + 1, X - var("t"))],
}


def formed(*makers):
    """Those that the kernel does not refuse."""
    for maker in makers:
        with suppress(RuleError, TermError):
            yield maker()


class Scene(SlopeScenes, ApproachScenes, ChanceScenes):
    """Every kind of term on one range and body. A method named after a rule yields arguments for it."""

    def __init__(self, rng, low, high, body, laws):
        self.rng, (self.low, self.high, self.body) = rng, map(num, (low, high, body))
        low, high, body = self.low, self.high, self.body
        self.first, self.last, self.summand = (substitute(term, {X: K}) for term in (low, high, body))
        self.integral, self.root = (make(op, X, body, low, high) for op in ("integral", "root"))
        self.sum, self.product = (
            make(op, K, self.summand, self.first, self.last) for op in ("sum", "product")
        )
        self.series = make("sum", K, self.summand, self.first, OO)
        self.totals = [self.integral, self.series, make("integral", X, body, -OO, high)]
        self.inside = (low <= X) & (X <= high)
        self.laws = [
            *laws,
            *formed(
                lambda: make("density", X, body, low, high),
                lambda: make("density", X, body, 0, high),
                lambda: make("discrete", 0, Fraction(1, 2), 0, Fraction(1, 4), 2, Fraction(1, 4)),
                lambda: make("discrete", 0, low, 1, 1 - low),
                lambda: make("discrete", low, Fraction(1, 2), high, Fraction(1, 2)),
            ),
        ]
        self.function = make("lambda", X, body, data="f")
        step = make("lambda", K, A(K - 1) + A(K) + self.summand, data="")
        self.calls = [
            self.function(low),
            make("named", self.sum, data="c"),
            make("table", low, high, data=-1)(self.last),
            make("rec", A, step, substitute(self.first, {K: num(POINT[K])}), data="r")(self.last),
        ]

    def subject(self):
        return self.rng.choice([self.integral, self.root, self.sum, self.product, *self.calls])

    def premise(self):
        return RULES["assume"](self.subject() >= 0)

    def assume(self):
        yield (self.inside,)

    def discharge(self):
        yield (premise := self.premise()).conclusion, premise

    def modus_ponens(self):
        premise = self.premise()
        yield RULES["discharge"](premise.conclusion, premise), premise

    def conjoin(self):
        yield from [((),), ((self.premise(), self.premise()),)]

    def conjunct(self):
        yield RULES["assume"](self.inside), self.low <= X

    def instantiate(self):
        yield RULES["unfold"](make("sum", K, self.summand * N, self.first, self.last)), ((N, K), (T, X))

    def generalise(self):
        yield K, RULES["unfold"](self.sum)
        yield X, RULES["assume"](self.inside)

    def instance(self):
        yield make("forall", X, make("implies", self.inside, self.body >= 0)), self.low

    def induction(self):
        for formula in (N >= self.first, N >= self.last):
            step = make("implies", induction_premise(N, self.first, formula), formula)
            yield from formed(lambda step=step: (N, self.first, RULES["arithmetic"](step)))

    def congruence(self):
        yield make("integral", X, self.body + Y, self.low, Y), Y, self.high, self.low

    def label(self):
        yield self.premise(), "step", ""

    def compute(self):
        for term in (self.integral, self.sum):
            yield from [(make("eq", 0 * term, 0),), (make("eq", term / term, 1),), (make("eq", term, 0),)]

    def restate(self):
        yield (premise := self.premise()), -premise.conclusion.args[0] <= 0

    def arithmetic(self):
        yield make("iff", ~self.inside, make("or", X < self.low, X > self.high, FALSE)), (), "linear"
        yield FALSE, (RULES["assume"](self.inside),), "real"

    def field(self):
        width = self.high - self.low
        yield from [(self.integral / self.integral, ONE), (self.sum * width / width, self.sum)]

    def axiom(self):
        yield from ((name,) for name in self.rng.sample(sorted(AXIOMS), 3))

    def unfold(self):
        yield from ((term,) for term in (self.sum, self.product, self.series, *self.calls))

    def unroll(self):
        inside = (self.first <= K) & (K <= self.last)
        yield from self.unfold()
        yield (make("forall", K, make("implies", inside, self.summand > 0)),)
        yield (make("exists", K, inside & (self.summand >= 0)),)

    def expand(self):
        named = make("lambda", Y, make("named", Y * X, data="a"), data="f")
        yield from self.unfold()
        yield (make("wellposed", make("integral", X, named(self.low), self.low, self.high)),)

    def _ranges(self):
        """The rules that name their variable refuse it in the limits, so they are asked with another too."""
        for x in (X, Y):
            yield substitute(self.body, {X: x}), x, self.low, self.high

    def monotone(self):
        yield from ((*arguments, strict) for arguments in self._ranges() for strict in (False, True))

    def intermediate_value(self):
        yield from self._ranges()

    def unique_root(self):
        yield (self.root,)

    def positivity(self):
        for heights in ((1, 1), (1, 0), (0, 0), (-1, 1)):
            corners = tuple(
                (h, int(at_point(end).lo)) for h, end in zip(heights, (self.low, self.high), strict=True)
            )
            for weights in ((ONE, ZERO), (ZERO, ZERO), (1 - T, T)):
                yield self.rng.choice([X, -X]), (((X,), ((corners, weights),), 0),)

    def fundamental_theorem(self):
        primitives = [self.body, self.body * X, self.body * X / 2]
        for primitive, improper in zip(primitives, (False, False, True), strict=True):
            integral = make("integral", X, derivative(primitive, X), self.low, self.high)
            yield from (
                (i, make("lambda", X, primitive, data=""), improper) for i in (integral, self.integral)
            )

    def telescoping_series(self):
        primitive = 1 / (K - self.last)
        series = make("sum", K, 1 / (K + 1 - self.last) - primitive, self.first, OO)
        yield series, make("lambda", K, primitive, data="")
        yield self.series, make("lambda", K, ZERO, data="")

    def continuous_integrand(self):
        yield from ((total,) for total in self.totals)

    def split_integral(self):
        yield from ((self.integral, point) for point in (self.low, (self.low + self.high) / 2, self.high + 1))

    def _pairs(self):
        for total in self.totals[:2]:
            for body in (ZERO, abs(total.args[1]) + 1):
                yield total, make(total.op, total.args[0], body, *total.args[2:])

    def compare_totals(self):
        yield from ((*pair, strict) for pair in self._pairs() for strict in (False, True))

    def add_totals(self):
        for first, second in self._pairs():
            yield (
                make(first.op, first.args[0], first.args[1] + second.args[1], *first.args[2:]),
                first,
                second,
            )
        yield self.integral, self.integral, self.integral

    def dominated(self):
        yield from [*self._pairs(), (self.totals[2], self.totals[2])]

    def scale_total(self):
        for total in self.totals:
            doubled = make(total.op, total.args[0], 2 * total.args[1], *total.args[2:])
            yield from [(doubled, num(2), total), (total, total.args[0], total)]

    def reverse_integral(self):
        yield from ((total,) for total in self.totals)

    def primitive_limits(self):
        integral = make("integral", X, derivative(self.body, X), self.low, self.high)
        first, last = (substitute(self.body, {X: end}) for end in (self.low, self.high))
        yield from ((integral, self.function, first, end) for end in (last, OO))

    def change_variable(self):
        mirrored = make("integral", Y, substitute(self.body, {X: -Y}), -self.high, -self.low)
        yield from ((self.integral, mirrored, make("lambda", Y, -Y, data=""), up) for up in (False, True))

    def limit_of_parts(self):
        back = make("integral", X, self.body, self.high, self.low)
        yield from [(self.integral, False, self.integral), (back, True, ZERO), (self.series, True, ZERO)]

    def exchange_totals(self):
        for ends in ((1, 1), (0, X), (self.high, self.low)):
            nested, bound = (
                make("integral", X, make("integral", Y, body, *ends), self.low, self.high)
                for body in (self.body, abs(self.body))
            )
            yield nested, bound

    def _moving(self):
        return make("integral", X, self.body * Y, self.low, self.high), next(self._pairs())[1]

    def dominated_limit(self):
        moving, nothing = self._moving()
        yield make("tends", Y, moving, 1, self.integral, data="-"), nothing

    def _chances(self, law):
        """Of a certain event, an impossible one, and one that ends where the range does."""
        return [
            make("pr", X, event, law) for event in (X >= 0, X < 0, X <= substitute(self.high, {X: T + 1}))
        ]

    def compare_events(self):
        for certain, impossible, some in map(self._chances, self.laws):
            yield from [((ONE,), (certain,)), ((impossible,), ()), ((some,), (ONE,))]

    def independence(self):
        for law in self.laws[-2:]:
            yield make("pr", A, A(0) <= self.high, make("iid", law)), self._chances(law)[2], abs(self.last)

    def distribution(self):
        yield from ((chance,) for law in self.laws for chance in self._chances(law))

    def total_probability(self):
        for law in self.laws:
            yield (self._chances(law)[2],)
        yield make("pr", A, A(0) <= A(1) + self.high, make("iid", self.laws[-1])), abs(self.first)

    def enclose(self):
        """Every function and relation at the ends of the range, among whatever the other rules speak of."""
        ends = [self.low, self.high]
        terms = [PI, self.subject(), make("ite", self.low < self.high, *ends)]
        terms += [make(op, self.rng.choice(ends) + 0) for op in (*UNARY, "neg")]
        terms += [make(op, *self.rng.sample(ends, 2)) for op in BINARY]
        terms += [f(ends[0], *[ONE] * (f.arity - 1)) for f in FUNCTIONS.values() if f.arity > 2]
        for term in terms:
            yield bounds(closed(term)) & (abs(term) >= 0), BITS, EFFORT
        for op in RELATIONS:
            yield from ((goal, BITS, EFFORT) for goal in (make(op, *ends), ~make(op, *ends)))

    def subdivide(self):
        inside, cut = RULES["assume"](self.inside), ("cut", (0, 0, 1))
        for goal in (FALSE, X >= self.low, self.body >= 0, self.body <= 0):
            yield goal, (inside,), (("narrow", ()),), (), BITS
            yield goal, (inside,), (cut, ("narrow", ()), ("narrow", ())), (), BITS


def closed(term):
    return substitute(term, {x: num(value) for x, value in POINT.items()})


def at_point(term):
    return enclosure(closed(term), bits=BITS, effort=EFFORT)


def bounds(term):
    """What the enclosure of a closed term says, with a little room for the oracle's rounding."""
    span, said = at_point(term), TRUE
    for end, outwards in ((span.lo, -1), (span.hi, 1)):
        if end is not INF and end is not NINF:
            edge = (
                Fraction(str(end))
                if span.exact is not None
                else Fraction(float(end)) + Fraction(outwards, 2**14)
            )
            said &= term <= edge if outwards > 0 else term >= edge
    return said


def enclosures(formula, seen):
    """All that intervals say of the closed parts of a formula."""
    if formula in seen or formula.sort not in ("real", "bool"):
        return
    seen.add(formula)
    if formula.op in ("forall", "exists", "wellposed"):
        if (value := truth(formula, bits=BITS, effort=EFFORT)) is not None:
            yield formula if value else ~formula
    elif formula.sort == "real" and formula.op not in ("num", "add", "sub", "mul", "neg"):
        yield bounds(formula)
    for part in formula.args if formula.op not in BINDERS else ():
        yield from enclosures(part, seen)


@cache
def integrated(integral):
    """The oracle's quadrature, done once."""

    @cache
    def value():
        with suppress(Unsure), mp.workprec(128):
            return TotalOracle(True, work=3_000).value(tree(integral), {})

    def known(oracle, point):
        if value() is None:
            raise Unsure
        return value()

    return known


def scenes(name):
    """The scenes of a class. The named laws are shared out among them."""
    laws = [make("law", *[1] * law.parameters, data=family) for family, law in FAMILIES.items()]
    rows = CLASSES[name]
    return [Scene(random.Random(i), *row, laws[i :: len(rows)]) for i, row in enumerate(rows)]


def theorems(scene):
    """Each rule that yields a theorem, with each conjunct of that theorem as a closed formula."""
    for name in sorted(RULES):
        for theorem in formed(*(partial(RULES[name], *arguments) for arguments in getattr(scene, name)())):
            claim = theorem.conclusion
            for hypothesis in sorted(theorem.hypotheses, key=repr):
                claim = make("implies", hypothesis, claim)
            if name == "axiom":
                claim = substitute(claim, {X: scene.low, Y: scene.high, var("z"): ZERO})
            yield from ((name, closed(part)) for part in (claim.args if claim.op == "and" else [claim]))


@cache
def is_false(claim):
    """By the oracle; None if it cannot tell."""
    integrals = [part for part in subterms(claim) if part.op == "integral" and not part.free]
    return contradicts([], claim, {}, {tree(part): integrated(part) for part in integrals})


def faults(claims):
    """What is wrong with the theorems of one scene, and with the enclosures of their parts."""
    seen = set()
    said = {fact: "enclose" for _, claim in claims for fact in enclosures(claim, seen)}
    said |= {claim: rule for rule, claim in claims}
    yield from (f"{rule} gives {claim!r}, which is false" for claim, rule in said.items() if is_false(claim))
    if clash := contradiction(list(said)):
        yield "a contradiction: " + "; ".join(f"{said[claim]} gives {claim!r}" for claim in clash)


def satisfiable(formulas):
    try:
        with patience(60):
            RULES["arithmetic"](FALSE, tuple(map(RULES["assume"], formulas)))
    except Countermodel:
        return True
    return False


def contradiction(formulas):
    """Some that cannot all be true, with none to spare; empty if there are none such."""
    needed = []
    while not satisfiable(needed + formulas) and satisfiable(needed):
        fits, clashes = 0, len(formulas)
        while clashes - fits > 1:
            middle = (fits + clashes) // 2
            fits, clashes = (middle, clashes) if satisfiable(needed + formulas[:middle]) else (fits, middle)
        needed, formulas = [*needed, formulas[fits]], formulas[:fits]
    return needed
