"""What a function's record holds, and the words in which records are written."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import Any, NamedTuple

from flint import acb, arb, arb_series

from verifier.kernel.formulas import eq, when
from verifier.kernel.interval import ONE, ZERO, Interval
from verifier.kernel.terms import INTEGER, Operand, Term, declare, make, num, var

Formula = Callable[..., Term]  # of a function's arguments
Facts = dict[str, Callable[[], Term]]

x, y, z, n = var("x"), var("y"), var("z"), var("n", INTEGER)  # the variables of facts
NAN = acb(arb.nan())
ORDERS = range(7)  # of the bounds from an asymptotic series


class Size(NamedTuple):
    """At each x from `start` on, the value is c * exp(x * (a*x + b*log(x) + d)), with numbers from these."""

    start: int
    c: Interval = ONE
    a: Interval = ZERO
    b: Interval = ZERO
    d: Interval = ZERO


@dataclass(frozen=True, eq=False)
class Function:
    """Outside its domain a function is 0. Calling the record builds a term.

    Only the last argument may vary in a limit or a derivative, and the one before it given `other_slope`. A
    field that is left out costs proofs, apart from the first four: by default a function is smooth wherever
    it has a value.
    """

    name: str
    _: KW_ONLY
    domain: Formula | None = None  # where it has a value; by default everywhere
    continuous: Formula | None = None  # it is continuous on this set; by default on its domain
    smooth: Formula | None = None  # it is differentiable on this open set; by default where it is continuous
    jumps: bool = False  # it is continuous on no set that is stated here
    arity: int = 1
    slope: Formula | None = None
    other_slope: Formula | None = None  # then `continuous` and `smooth` speak of both arguments jointly
    definition: Formula | None = None  # equal to it everywhere: an axiom, and the default slope and enclosure
    counts: bool = False  # it takes integers to integers
    asymptotes: Callable[[], tuple[Operand, Operand]] | None = None  # its limits at -oo and at oo
    size: Size | None = None
    # On intervals, it holds every value that is taken, with the 0 from outside the domain.
    enclose: Any = None
    # On complex balls, it is either not finite, or analytic and equal to the function at the real points.
    extend: Callable[..., acb] | None = None
    # Its Taylor series, about a ball on which `analytic` is true.
    series: Callable[[arb_series], arb_series] | None = None
    analytic: Callable[[arb], bool] = lambda ball: True
    # Textbook facts that hold for all x, y, z and n, by name. Each is built only when a proof cites it.
    facts: Mapping[str, Callable[[], Term]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        declare(self.name, self.arity)

    def __call__(self, *arguments: Operand) -> Term:
        return make(self.name, *arguments)

    def defining(self) -> Term:
        """Its equation with its definition, in x and y."""
        arguments = (x, y)[: self.arity]
        return eq(self(*arguments), (self.definition or self)(*arguments))


def plus(order: Term, step: int) -> Term:
    return num(order.data + step) if order.op == "num" else order + step


def between(low: Operand, value: Term, high: Operand) -> Term:
    return (value > low) & (value < high)


def enveloped(name: str, start: Callable[[], tuple[Term, ...]], term: Formula, rises: bool = False) -> Facts:
    """Facts `name-series-k`: a value lies strictly between the sums of an alternating series to terms k and
    k + 1. `start` gives the condition, the value and term 0, and term 1 is positive if it `rises`."""

    def fact(k: int) -> Term:
        condition, value, head = start()
        sums = [sum(map(term, range(1, last + 1)), head) for last in (k, k + 1)]
        return when(condition, between(sums[k % 2 == rises], value, sums[k % 2 != rises]))

    return {f"{name}-series-{k}": partial(fact, k) for k in ORDERS}


def area(body: Callable[[Term], Term], low: Operand, high: Operand, value: Term) -> Term:
    """An integral converges to the value."""
    integral = make("integral", var("t"), body(var("t")), low, high)
    return make("wellposed", integral) & eq(integral, value)


def near(value: Term, centre: Operand, radius: Operand) -> Term:
    return (value - centre < radius) & (centre - value < radius)


def composed(f: Callable[[arb_series], arb_series], u: arb_series) -> arb_series:
    """f(u). On a wide ball Arb's Newton iteration loses far more than composition does."""
    if len(u) <= 2 or u[0].rel_accuracy_bits() > 30:
        return f(u)
    return f(arb_series([u[0], 1], u.prec))(arb_series([0, *u.coeffs()[1:]], u.prec))
