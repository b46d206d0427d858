"""The laws of finite sums, proved by induction for any sequences."""

from collections.abc import Callable, Sequence
from functools import cache

from verifier.kernel.formulas import everywhere
from verifier.kernel.logical.deduction import assume, congruence, discharge, induction, induction_premise
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import INTEGER, SEQUENCE, ZERO, Operand, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.equations import inside
from verifier.tactics.steps import at, eq, follows, identity, implies, specialised, supposing

# The variables of the laws, here and in `series_laws`. A law is used by setting them by name.
a, b, k, m, n = (var(name, INTEGER) for name in "abkmn")
u, v, w, G = (var(name, SEQUENCE) for name in "uvwG")

# What a total inherits from its terms. In each group the stronger comes first.
PROPERTIES: dict[str, list[dict[str, Callable[[Term], Term]]]] = {
    "sum": [
        {"positive": lambda x: x > 0, "non-negative": lambda x: x >= 0, "non-positive": lambda x: x <= 0}
    ],
    "product": [
        {"large": lambda x: x >= 1, "positive": lambda x: x > 0, "non-negative": lambda x: x >= 0},
        {"small": lambda x: (x >= 0) & (x <= 1)},
    ],
}


def total(body: Term, low: Operand, high: Operand) -> Term:
    return make("sum", k, body, low, high)


def between(binder: Term, low: Term, high: Term) -> Term:
    return make(binder.op, *binder.args[:2], low, high)


def sequence(index: Term, body: Term) -> Term:
    return make("lambda", index, body, data="")


def times(factor: Term, equation: Theorem) -> Theorem:
    """Both sides multiplied, which linear arithmetic cannot do for itself."""
    return inside(lambda side: factor * side, equation)


def inductively(claim: Term, index: Term, start: Term, *facts: Theorem) -> Theorem:
    """The claim from `start` on, if the facts give it at the start, and carry it on from index - 1."""
    step = implies(induction_premise(index, start, claim), claim)
    return induction(index, start, follows(step, congruence(claim, index, index, start), *facts))


def law(premise: Term, conclusion: Term, *facts: Theorem) -> Theorem:
    return supposing(premise, follows(conclusion, assume(premise), *facts))


def unfolded(part: Term, factor: Term) -> list[Theorem]:
    """What `unfold` says of a multiple of a sum."""
    low, high = part.args[2:]
    cases = (high < low, ZERO), (high >= low, between(part, low, high - 1) + body_at(part, high))
    return [
        discharge(case, times(factor, follows(eq(part, value), unfold(part), assume(case))))
        for case, value in cases
    ]


def combined(weights: Sequence[Term], terms: Sequence[Term]) -> Term:
    return sum(map(Term.__mul__, weights, terms), ZERO)


@cache
def telescoping(count: int, relation: str) -> Theorem:
    """If each c0*u0(k) + c1*u1(k) + ... is, or is at most, G(k + 1) - G(k), then so it is for the sums."""
    weights = [var(f"c{i}") for i in range(count)]
    terms = [var(f"u{i}", SEQUENCE)(k) for i in range(count)]

    def up_to(end: Term) -> Term:
        return make(relation, combined(weights, [total(term, a, end) for term in terms]), G(end + 1) - G(a))

    each = everywhere(k, (a <= k) & (k <= b), make(relation, combined(weights, terms), G(k + 1) - G(k)))
    steps = [
        fact
        for weight, term in zip(weights, terms, strict=True)
        for end in (a - 1, n)
        for fact in unfolded(total(term, a, end), weight)
    ]
    always = inductively(implies(n <= b, up_to(n)), n, a - 1, specialised(assume(each), n), *steps)
    return law(each & (b >= a - 1), up_to(b), specialised(always, b))


@cache
def splitting() -> Theorem:
    def up_to(end: Term) -> Term:
        return eq(total(u(k), a, end), total(u(k), a, m - 1) + total(u(k), m, end))

    steps = [unfold(total(u(k), low, end)) for low, end in ((a, n), (m, n), (m, m - 1))]
    always = inductively(up_to(n), n, m - 1, assume(a <= m), *steps)
    return law((a <= m) & (m <= b + 1), up_to(b), specialised(always, b))


@cache
def first_term() -> Theorem:
    def up_to(end: Term) -> Term:
        return eq(total(u(k), a, end), u(a) + total(u(k), a + 1, end))

    steps = [unfold(total(u(k), low, end)) for low in (a, a + 1) for end in (n, a, a - 1)]
    return law(a <= b, up_to(b), specialised(inductively(up_to(n), n, a, *steps), b))


@cache
def shifting() -> Theorem:
    def up_to(end: Term) -> Term:
        return eq(total(u(k), a, end), total(u(k + m), a - m, end - m))

    steps = [unfold(side) for end in (n, a - 1) for side in up_to(end).args]
    return law(b >= a - 1, up_to(b), specialised(inductively(up_to(n), n, a - 1, *steps), b))


@cache
def telescoping_product() -> Theorem:
    def up_to(end: Term) -> Term:
        return eq(make("product", k, u(k), a, end), G(end + 1))

    each, earlier = everywhere(k, (a <= k) & (k <= b), eq(G(k + 1), u(k) * G(k))), up_to(n - 1)
    part = up_to(n).args[0]
    last = follows(eq(part, earlier.args[0] * u(n)), unfold(part), assume(n >= a))
    steps = (
        discharge(earlier, times(u(n), assume(earlier))),
        discharge(n >= a, last),
        unfold(up_to(a - 1).args[0]),
    )
    facts = specialised(assume(each), n), assume(eq(G(a), 1)), *steps
    always = inductively(implies(n <= b, up_to(n)), n, a - 1, *facts)
    return law(each & eq(G(a), 1) & (b >= a - 1), up_to(b), specialised(always, b))


@cache
def reversing() -> Theorem:
    def up_to(end: Term) -> Term:
        return eq(total(u(k), a, end), total(u(m - k), m - end, m - a))

    steps = [unfold(side) for side in (up_to(n).args[0], *up_to(a - 1).args)]
    peeled = at(first_term(), u=sequence(k, u(m - k)), a=m - n, b=m - a)
    return law(b >= a - 1, up_to(b), specialised(inductively(up_to(n), n, a - 1, peeled, *steps), b))


@cache
def inherited(op: str, kind: str) -> Theorem:
    """A total has a property that its terms have. An empty sum is an exception to being positive."""
    holds = next(group[kind] for group in PROPERTIES[op] if kind in group)

    def up_to(end: Term) -> Term:
        part = make(op, k, u(k), a, end)
        return (part >= 0) & implies(a <= end, part > 0) if (op, kind) == ("sum", "positive") else holds(part)

    each, x, y = everywhere(k, (a <= k) & (k <= b), holds(u(k))), var("x"), var("y")
    steps = [unfold(make(op, k, u(k), a, end)) for end in (n, a - 1)]
    if op == "product":
        closed = identity(implies(holds(x) & holds(y), holds(x * y)))
        steps.append(at(closed, x=make(op, k, u(k), a, n - 1), y=u(n)))
    always = inductively(implies(n <= b, up_to(n)), n, a - 1, specialised(assume(each), n), *steps)
    return law(each, up_to(b), specialised(always, b), unfold(make(op, k, u(k), a, b)))


@cache
def term_within(kind: str) -> Theorem:
    """Where the terms have one sign, none is further from 0 than their sum."""
    each = inherited("sum", kind).conclusion.args[0]
    within = "ge" if kind == "non-positive" else "le"

    def up_to(end: Term) -> Term:
        return make(within, 0, total(u(k), a, end)) & implies(
            (a <= m) & (m <= end), make(within, u(m), total(u(k), a, end))
        )

    steps = [*(unfold(total(u(k), a, end)) for end in (n, a - 1)), congruence(u(n), n, n, m)]
    always = inductively(implies(n <= b, up_to(n)), n, a - 1, specialised(assume(each), n), *steps)
    return law(each & (a <= m) & (m <= b), make(within, u(m), total(u(k), a, b)), specialised(always, b))
