"""What the evaluators and the sampler read from the shape of a term, before any number is computed."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from verifier.catalogue.trends import Trend, trend_of
from verifier.intervals import truth
from verifier.kernel.definedness import defined
from verifier.kernel.errors import RuleError
from verifier.kernel.expectation import expectation, parts
from verifier.kernel.logical.calculus import derivative, regular
from verifier.kernel.logical.definitions import integer_range
from verifier.kernel.substitution import body_at, substitute
from verifier.kernel.terms import (
    APPROACHES,
    BINDERS,
    DISTRIBUTION,
    EXTREMA,
    FAMILY,
    FUNCTION,
    INTEGER,
    JOINT,
    LAW,
    LIMIT,
    ONE,
    REAL,
    RELATIONS,
    SEQUENCE,
    ZERO,
    Term,
    conjunction,
    in_range,
    make,
    num,
    subterms,
    var,
)
from verifier.language import Atoms, Discrete, Family, Independent, Lambda, Law, exp, sqrt

OPERATIONS = frozenset(["add", "sub", "mul", "div", "neg", "pow", "min", "max"])  # besides the functions
CONNECTIVES = frozenset(["and", "or", "not", "implies", "iff", "named"])
FEW_VARIABLES = 12  # with more, what is done for each variable in turn is done for a few, or for all at once
_ORDERS = ("lt", "le", "gt", "ge")
_HALF = Fraction(1, 2)

# A term whose change of sign may break or bend another, for each index of the binders around it.
Switch = tuple[Term, tuple[Term, ...]]


def conjuncts(formula: Term) -> list[Term]:
    """The parts that must all hold, with names opened."""
    if formula.op not in ("and", "named"):
        return [formula]
    return [part for argument in formula.args for part in conjuncts(argument)]


def difference(pair: Term) -> Term:
    """One side less the other. Beside an infinity, it is the Limit alone."""
    left, right = pair.args
    return left if right.sort == LIMIT else right if left.sort == LIMIT else left - right


@lru_cache(maxsize=1 << 12)
def summands(term: Term) -> tuple[Term, ...]:
    """The terms that are added or subtracted at the top of `term`. Margins are relative to their sizes."""
    found, stack = [], [term]
    while stack:
        part = stack.pop()
        if part.op in ("add", "sub", "neg"):
            stack.extend(part.args)
        else:
            found.append(part)
    return tuple(found)


@lru_cache(maxsize=1 << 12)
def measures(relation: Term) -> tuple[Term, ...]:
    """The terms whose sizes make the scale of a relation. A mean that is to be 0 has that of its body."""
    found = tuple(part for side in relation.args for part in summands(side))
    if relation.op != "eq" or ZERO not in relation.args:
        return found
    return tuple(expectation(abs(parts(t)[0]), parts(t)[1]) if t.op == "expect" else t for t in found)


@lru_cache(maxsize=1 << 12)
def index_range(binder: Term) -> tuple[Term, Term] | None:
    """The first and last index of a finite sum, a product or a bounded quantifier over integers."""
    if binder.op in ("forall", "exists"):
        return integer_range(binder)
    finite = binder.op in ("sum", "product", *EXTREMA) and all(
        a.integer for a in (binder.args[0], *binder.args[2:])
    )
    return (binder.args[2], binder.args[3]) if finite else None


@lru_cache(maxsize=1 << 10)
def has_loop(term: Term) -> bool:
    return any(part.op in ("sum", "product", "rec") for part in subterms(term))


@lru_cache(maxsize=1 << 12)
def depth(term: Term) -> int:
    """How deeply integrals, series, roots and the like are nested. Each level multiplies the cost."""
    inner = max(map(depth, term.args), default=0)
    if term.op in (*APPROACHES, *EXTREMA, "derivative", "forall", "exists"):  # these are cheap on their own
        return inner + bool(inner and not index_range(term))
    return inner + (term.op in BINDERS and term.op not in ("lambda", "rec") and not index_range(term))


def is_estimated(term: Term) -> bool:
    """It has a limit or an extremum, which is too costly and too rough to solve for."""
    return any(
        part.op in APPROACHES or (part.op in EXTREMA and not index_range(part)) for part in subterms(term)
    )


def directions(approach: Term) -> tuple[int, ...]:
    """The sides of its point from which it is approached, or the sign of an infinite point."""
    return {"oo": (1,), "-oo": (-1,), "+": (1,), "-": (-1,)}.get(
        approach.data or approach.args[2].op, (1, -1)
    )


@lru_cache(maxsize=1 << 10)
def constants(term: Term, x: Term) -> tuple[Term, ...]:
    """The largest real parts of a term that do not vary with x."""
    if x not in term.free and term.sort == REAL:
        return (term,)
    if term.op == "call" and term.args[0].op == "lambda":
        return constants(body_at(*term.args), x)
    found = (part for argument in term.args for part in constants(argument, x))
    return tuple(dict.fromkeys(part for part in found if part.free <= term.free))


class Slope(NamedTuple):
    """Where `condition` holds and the body has a value, its derivative is `value`."""

    condition: Term
    value: Term


@lru_cache(maxsize=1 << 10)
def slope(term: Term) -> Slope | None:
    """A derivative by the kernel's rules, in terms of its bound variable. None if they give none."""
    x, body = term.args[:2]
    conditions: list[Term] = []

    def opened(part: Term) -> Term:
        if x not in part.free or all(inner.op != "derivative" for inner in subterms(part)):
            return part
        if part.op == "call" and part.args[0].op == "lambda":
            return opened(body_at(*part.args))
        if part.op == "derivative" and (inner := slope(part)):
            condition, value = (substitute(t, {part.args[0]: part.args[2]}) for t in inner)
            conditions.append(condition)
            return value
        return part if part.op in BINDERS else make(part.op, *map(opened, part.args), data=part.data)

    try:
        plain = opened(body)
        return Slope(conjunction(*conditions, regular(plain, x, True)), derivative(plain, x))
    except RuleError:
        return None


def kinks(formula: Term) -> list[Term]:
    """Terms in its free variables, at whose zeros a derivative in a formula may not exist."""
    found = []
    for part in subterms(formula):
        if part.op == "derivative":
            x, body, point = part.args
            bends = known.condition if (known := slope(part)) else body
            found += [substitute(gap, {x: point}) for gap, binders in switches(bends, x) if not binders]
    return [gap for gap in found if gap.free <= formula.free]


as_trend = lru_cache(maxsize=1 << 10)(trend_of)


@lru_cache(maxsize=1 << 10)
def windows_of(trend: Trend) -> tuple[list[Term], Term, Term]:
    """The two or three points of a trend, that they are in order in its range, and what it says of them."""
    points, inner = [], trend.formula
    while inner.op == "forall":
        points.append(inner.args[0])
        inner = inner.args[1]
    return points, inner.args[0], inner.args[1]


@lru_cache(maxsize=1 << 10)
def switches(term: Term, x: Term) -> tuple[Switch, ...]:
    """Between the zeros of these, as x varies, a formula keeps its truth and a term has no kink."""
    op, args = term.op, term.args
    if x not in term.free:
        return ()
    if op == "call" and args[0].op == "lambda":
        return switches(body_at(*args), x)
    if (limits := index_range(term)) and args[0] is not x and x not in limits[0].free | limits[1].free:
        return tuple((gap, (term, *binders)) for gap, binders in switches(args[1], x))
    if op in BINDERS:
        return ()
    own = [difference(term)] if op in (*RELATIONS, "min", "max") else [args[0]] if op == "abs" else []
    inner = [switch for argument in args for switch in switches(argument, x)]
    return tuple(dict.fromkeys([*((gap, ()) for gap in own), *inner]))


@lru_cache(maxsize=1 << 10)
def is_jumpy(term: Term, x: Term) -> bool:
    """Whether `term` may break, as x varies, at places that its switches do not show."""
    if x not in term.free:
        return False
    if term.op == "call" and term.args[0].op == "lambda":
        return is_jumpy(body_at(*term.args), x)
    if term.op in ("forall", "exists"):
        limits = index_range(term)
        return limits is None or x in limits[0].free | limits[1].free or is_jumpy(term.args[1], x)
    return term.op == "floor" or any(is_jumpy(a, x) for a in term.args)


def worth_solving_for(variables: Sequence[Term], formulas: Sequence[Term]) -> list[Term]:
    """Of many variables, the last few of each kind, and of those that an equation defines.

    To solve a long sum for each of its variables would take the square of its length.
    """
    defined = {side for formula in formulas if formula.op == "eq" for side in formula.args}
    groups: dict[object, list[Term]] = {}
    for x in variables:
        groups.setdefault((x.kind, x in defined), []).append(x)
    chosen = {x for group in groups.values() for x in group[-FEW_VARIABLES:]}
    return [x for x in variables if x in chosen]


def stated_bounds(formulas: Sequence[Term], x: Term) -> tuple[list[Term], list[Term]]:
    """The lower and the upper bounds that the formulas state for x. An equation states neither."""
    pairs = [h.args if h.op in ("lt", "le") else h.args[::-1] for h in formulas if h.op in _ORDERS]
    lows = [small for small, large in pairs if large is x and x not in small.free]
    return lows, [large for small, large in pairs if small is x and x not in large.free]


@lru_cache(maxsize=1 << 10)
def trials(quantifier: Term) -> tuple[Term, ...]:
    """Values to try for the variable of a quantifier whose range cannot be listed."""
    x, body = quantifier.args
    guard = body.args[0] if body.op == "implies" else body
    sides = [part.args for part in conjuncts(guard) if part.op in RELATIONS and x in part.args]
    ends = [end for pair in sides for end in pair if x not in end.free]
    if x.kind == INTEGER:
        near = [end + step for end in ends if end.integer for step in (0, 1, -1, 2, -2, 3, -3, 7, -7)]
    else:
        near = [end + step for end in ends for step in (1, -1, Fraction(1, 1000), Fraction(-1, 1000))]
        shares = [Fraction(1, 10), _HALF, Fraction(9, 10)]
        near += ends + [a + share * (b - a) for a, b in zip(ends, ends[1:], strict=False) for share in shares]
        if any(
            part.op == "expect" for part in subterms(body)
        ):  # a bound on a generating function is tight near 0
            near += [
                num(Fraction(size) * sign)
                for size in ("1e-7", "1e-5", "0.01", "0.25", "20")
                for sign in (1, -1)
            ]
    return tuple(dict.fromkeys([*near, *examples(x.kind)]))


@lru_cache
def examples(kind: str) -> tuple[Term, ...]:
    """A few varied values of a kind of variable."""
    k, t = var("k", INTEGER), var("t")
    if kind == INTEGER:
        return tuple(map(num, (0, 1, 2, 3, 5, 8, -1, -2)))
    if kind == REAL:
        sizes = (1, _HALF, 2, Fraction(1, 10), 7, Fraction(1, 1000), 100)
        return (num(0), *(num(sign * size) for size in sizes for sign in (1, -1)))
    if kind == SEQUENCE:
        return tuple(Lambda(k, body) for body in (0, 1, k, 1 / (1 + k**2), 2**k, (-1) ** k))
    if kind == FUNCTION:
        shapes = (
            t,
            t - 1,
            t**2,
            t**2 - 1,
            exp(t),
            exp(-t),
            abs(t),
            t**3,
            make("atan", t),
            (t - 1) ** 2,
            make("max", t, 1),
        )
        rest = (ONE, -ONE, t + 1, sqrt(abs(t)), 1 / (1 + abs(t)), 1 - exp(-t))  # all have a value everywhere
        return tuple(Lambda(t, body) for body in (*shapes, *(-shape for shape in shapes), *rest))
    if kind == JOINT:
        return tuple(Independent(law) for law in examples(LAW) if law.op == "discrete")
    if kind == FAMILY:
        i = var("i", INTEGER)
        unlike = Atoms((-i, _HALF), (i, _HALF)), Atoms((0, _HALF), (1 / (1 + i**2), _HALF))
        return tuple(Family(i, law) for law in (*examples(DISTRIBUTION), *unlike))
    quarter = Fraction(1, 4)
    if kind == DISTRIBUTION:
        even = Atoms((-1, _HALF), (1, _HALF)), Atoms((_HALF, _HALF), (2, _HALF))
        return (Atoms((1, 1)), *even, Atoms((0, quarter), (1, 1 - quarter)))
    atoms = [Discrete((1, 1)), Discrete((_HALF, _HALF), (2, _HALF)), Discrete((0, quarter), (1, 1 - quarter))]
    return (Law("uniform"), Law("gamma", 1), *atoms)


@lru_cache(maxsize=1 << 9)
def by_integrals(event: Term, x: Term, density: Term) -> Term:
    """The probability of an event of x, under a law that is given by its density."""
    t = var("#draw")
    event, pdf, (low, high) = substitute(event, {x: t}), body_at(density, t), density.args[2:]
    total = make("integral", *density.args)
    if not truth(defined(density)):  # a root has no value where the density is no law
        end = high if high.sort == LIMIT else low + sqrt(high - low) ** 2
        total = make("integral", t, sqrt(pdf) ** 2, low, end)
    if not truth(make("forall", t, make("implies", in_range(density, t), (pdf > 0) | defined(event)))):
        event = (pdf > 0) & event  # it needs no value where there is no mass
    return make("integral", t, make("ite", event, pdf, 0), low, high) / total
