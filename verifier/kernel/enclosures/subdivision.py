"""The rule of branch and bound: it replays a plan that rules out a counterexample, box by box.

A case is a box and a formula. A step turns a case into cases such that, if the formula is true somewhere in
the box, the same holds of one of them. So if no case is left, the first formula is true nowhere.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

from flint import arb, fmpq

from verifier.kernel.enclosures.coefficients import Coefficients, NoExpansion
from verifier.kernel.enclosures.enclose import MAX_BITS, precision
from verifier.kernel.enclosures.expansion import Expansions
from verifier.kernel.enclosures.interval_scope import Scope, bound_from
from verifier.kernel.enclosures.taylor import EFFORT, Box, cleared_bound, downhill_bound, taylor_bound
from verifier.kernel.errors import RuleError
from verifier.kernel.interval import HALF, INF, NINF, WHOLE, ZERO, Interval, compare, floor, power
from verifier.kernel.logical.normal import polynomial
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import (
    BINDERS,
    FALSE,
    LIMIT,
    PI,
    REAL,
    RELATIONS,
    TRUE,
    Term,
    conjunction,
    disjunction,
    make,
)
from verifier.kernel.theorem import Inference, Theorem, rule

# A method and its numbers. A variable is numbered in the order of the names, and a term as the plan lists it.
Step = tuple[str, tuple[int, ...]]
MAX_ORDER, DEPTH = 64, 3
_OPPOSITE = {"lt": "ge", "le": "gt", "gt": "le", "ge": "lt", "eq": "ne", "ne": "eq"}

# Where argument i of an operation lies, given the result r and the other argument.
_INVERSES: dict[str, Callable[[Interval, Interval, int], Interval]] = {
    "add": lambda r, other, i: r - other,
    "sub": lambda r, other, i: other - r if i else r + other,
    "mul": lambda r, other, i: r / other,
    "div": lambda r, other, i: r * other if other.sign and not i else WHOLE,
    "abs": lambda r, other, i: r.hull(-r),
    "sqrt": lambda r, other, i: bound_from("le", 0, r * r),
    "pow": lambda r, other, i: (root := power(r, HALF)).hull(-root) if other.exact == 2 and not i else WHOLE,
}


class Case(NamedTuple):
    box: Box
    formula: Term  # in negation normal form


def first_case(goal: Term, premises: tuple[Theorem, ...]) -> Case:
    formula = conjunction(*(_signed(p.conclusion, True) for p in premises), _signed(goal, False))
    variables = sorted((x for x in formula.free if x.sort == REAL), key=lambda x: x.data)
    return Case(dict.fromkeys(variables, WHOLE), formula)


def take(step: Step, case: Case, terms: tuple[Term, ...]) -> list[Case]:
    """The cases that are left after a step. The search calls this too, so a replay costs no more than it."""
    (box, formula), variables, listed = case, dict(enumerate(case.box)), dict(enumerate(terms))
    match step:
        case "cut", (i, numerator, denominator) if i in variables and denominator > 0:
            x, at = variables[i], fmpq(numerator, denominator)
            return [
                Case(box | {x: box[x].meet(s)}, formula)
                for s in (Interval(NINF, at), Interval(at, INF, True))
            ]
        case "narrow", ():
            box, formula = _narrowed(box, formula)
        case "taylor", (order,) if 0 < order <= MAX_ORDER:
            formula = _pruned(formula, lambda gap: taylor_bound(gap, box, order))
        case "clear", (order,) if 0 < order <= MAX_ORDER:
            formula = _pruned(formula, lambda gap: cleared_bound(gap, box, order))
        case "downhill", (depth, order) if depth <= DEPTH and 0 < order <= MAX_ORDER:
            formula = _pruned(formula, lambda gap: downhill_bound(gap, box, depth, order))
        case "expand", (i, j, length) if i in variables and j in listed and 0 < length <= MAX_ORDER:
            formula = _expanded(case, variables[i], listed[j], length)
        case "period", (i, j) if (
            i in variables and j in listed and is_period(listed[j], variables[i], formula)
        ):
            box = box | {variables[i]: ZERO.hull(Scope({}, EFFORT)(listed[j]))}
        case _:
            raise RuleError(f"subdivide: the step {step} does not apply")
    return [] if formula is FALSE else [Case(box, formula)]


@rule
def subdivide(
    goal: Term, premises: tuple[Theorem, ...], plan: tuple[Step, ...], terms: tuple[Term, ...], bits: int
) -> Inference:
    """The goal, if the plan leaves no point at which it fails and the premises hold.

    The first box is the whole space and a cut keeps both sides, so a plan cannot leave a gap.
    """
    if not 2 <= bits <= MAX_BITS or not all(term.sort in (REAL, LIMIT) for term in terms):
        raise RuleError(f"subdivide: it takes 2 to {MAX_BITS} bits, and terms that are numbers or infinite")
    cases = [first_case(goal, premises)]
    with precision(bits):
        for step in plan:
            if not cases:
                raise RuleError("subdivide: the plan goes on after the last box")
            cases += reversed(take(step, cases.pop(), terms))
    if cases:
        raise RuleError(f"subdivide: {goal!r} is not shown on {cases[-1].box}")
    return Inference(goal, trusts=("arb",))


@lru_cache(maxsize=1 << 12)
def _signed(formula: Term, truth: bool) -> Term:
    """The formula or its negation, with `not` moved inwards."""
    op, args = formula.op, formula.args
    if op in ("not", "named"):
        return _signed(args[0], truth != (op == "not"))
    if op == "implies":
        return _signed(~args[0] | args[1], truth)
    if op in ("and", "or"):
        return (conjunction if (op == "and") == truth else disjunction)(*(_signed(a, truth) for a in args))
    return formula if truth else make(_OPPOSITE[op], *args) if op in RELATIONS else ~formula


def _reduced(formula: Term, reduce_part: Callable[[Term], Term]) -> Term:
    if formula.op not in ("and", "or"):
        return reduce_part(formula)
    join, decisive = (conjunction, FALSE) if formula.op == "and" else (disjunction, TRUE)
    parts = []
    for part in formula.args:
        parts.append(_reduced(part, reduce_part))
        if parts[-1] is decisive:
            return decisive
    return formula if tuple(parts) == formula.args else join(*parts)


def _narrowed(box: Box, formula: Term) -> Case:
    """Interval evaluation. Each conjunct in turn is simplified, and then narrows its own two sides."""
    scope, parts = Scope(box, EFFORT), []
    for part in formula.args if formula.op == "and" else (formula,):
        parts.append(part := _reduced(part, lambda f: {True: TRUE, False: FALSE, None: f}[scope(f)]))
        if part is FALSE:
            return Case(box, FALSE)
        for side, term in enumerate(part.args if part.op in RELATIONS else ()):
            _confine(scope, term, bound_from(part.op, side, scope(part.args[1 - side])), DEPTH)
    box = {x: Interval((-floor(-scope(x))).lo, floor(scope(x)).hi) if x.integer else scope(x) for x in box}
    return Case(box, FALSE if any(span.empty for span in box.values()) else conjunction(*parts))


def _confine(scope: Scope, term: Term, span: Interval, depth: int) -> None:
    """Record that a term lies in a span, and what follows for its arguments."""
    scope.known[term] = span = scope(term).meet(span)
    if not (depth and term.free and term.op in _INVERSES and not span.empty):
        return
    for i, argument in enumerate(term.args):
        if argument.free:
            _confine(scope, argument, _INVERSES[term.op](span, scope(term.args[i - 1]), i), depth - 1)


def _pruned(formula: Term, bound: Callable[[Term], Interval]) -> Term:
    """The formula without the relations shown false. `bound` holds a positive multiple of a term's value."""
    bound = cache(bound)

    def prune(part: Term) -> Term:
        if part.op not in RELATIONS:
            return part
        if (cases := _unfolded(part)) is not part:
            return _reduced(cases, prune)
        (a, b), op = part.args, part.op
        if op in ("gt", "ge"):
            a, b, op = b, a, op.replace("g", "l")
        gaps = (a - b, b - a) if op == "eq" else (a - b,)
        return FALSE if any(compare(op, bound(gap), ZERO) is False for gap in gaps) else part

    return _reduced(formula, prune)


@lru_cache(maxsize=1 << 12)
def _unfolded(term: Term) -> Term:
    """A relation as the two cases of its first abs, min, max or conditional; itself if it has none."""
    if (cases := _branches(term)) is None:
        return term
    return (_signed(cases[0], True) & cases[1]) | (_signed(cases[0], False) & cases[2])


@lru_cache(maxsize=1 << 12)
def _branches(term: Term) -> tuple[Term, ...] | None:
    """A condition, what the term equals where that is true, and what it equals elsewhere."""
    op, args = term.op, term.args
    if op in BINDERS or op in ("call", "wellposed"):
        return None
    if op == "ite":
        return args
    for i, argument in enumerate(args):
        if (inner := _branches(argument)) is not None:
            return inner[0], *(make(op, *args[:i], a, *args[i + 1 :], data=term.data) for a in inner[1:])
    if op in ("min", "max"):
        return args[0] <= args[1], *(args if op == "min" else reversed(args))
    return (args[0] >= 0, args[0], -args[0]) if op == "abs" else None


def is_period(period: Term, x: Term, term: Term) -> bool:
    """Whether x is only in sines, cosines and tangents whose arguments the period moves by whole turns."""
    if period.sort != REAL or period.free or x.integer or term is x or term.op in BINDERS:
        return False
    if term.op in ("sin", "cos", "tan"):
        shift = polynomial(substitute(term.args[0], {x: x + period}) - term.args[0])
        if list(shift) == [((PI, 1),)] and (shift[(PI, 1),] / 2).q == 1:
            return True
    return all(is_period(period, x, argument) for argument in term.args if x in argument.free)


def _expanded(case: Case, x: Term, centre: Term, length: int) -> Term:
    """What is left of the formula to the left of the centre, at it, and to its right."""
    scope = Scope(case.box, EFFORT)
    numbers = Coefficients(cache(lambda term: scope(term).ball))
    if centre.sort == REAL:
        offset = scope(x) - scope(centre)
        reaches = {-1: -offset.lo, 1: offset.hi}
        starts = {side: 1 / arb(reach) for side, reach in reaches.items() if not reach <= 0}
        starts |= {} if offset.sign else {0: arb(1)}
    else:
        side = 1 if centre.op == "oo" else -1
        starts, centre = {side: arb(scope(x).lo if side > 0 else -scope(x).hi)}, make("oo")
    if x in centre.free or not all(start.is_finite() and start > 0 for start in starts.values()):
        return case.formula

    def on(side: int) -> Term:
        expansions = Expansions(x, centre, side, starts[side].lower(), length, numbers)
        return _pruned(case.formula, lambda gap: Interval.of(expansions.leading(expansions.of(gap))))

    try:
        return disjunction(*map(on, starts))
    except NoExpansion:
        return case.formula
