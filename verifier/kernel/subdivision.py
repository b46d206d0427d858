"""The rule of branch and bound: it replays a plan that rules out a counterexample, box by box.

A case is a box and a formula. A step turns a case into cases that keep every point of the box at which the
formula is true. So if no case is left, the first formula is true nowhere. The search takes the same steps.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

from flint import arb, fmpq

from verifier.kernel.coefficients import Coefficients
from verifier.kernel.enclosure import MAX_BITS, precision
from verifier.kernel.errors import RuleError
from verifier.kernel.expansion import Expansions, NoExpansion
from verifier.kernel.functions import floor
from verifier.kernel.interval import INF, NINF, WHOLE, ZERO, Interval, compare
from verifier.kernel.scope import Scope, bound_from
from verifier.kernel.taylor import EFFORT, Box, downhill_bound, taylor_bound
from verifier.kernel.terms import BINDERS, FALSE, REAL, RELATIONS, TRUE, Term, conjunction, disjunction, make
from verifier.kernel.theorem import Inference, Theorem, rule

# (NARROW,), (CUT, variable, numerator, denominator), (TAYLOR, order), (DOWNHILL, depth, order) or
# (EXPAND, variable, centre, length). Variables count in the order of their names, and centres as listed.
Step = tuple[int, ...]
NARROW, CUT, TAYLOR, DOWNHILL, EXPAND = range(5)
MAX_ORDER = 64
_OPPOSITE = {"lt": "ge", "le": "gt", "gt": "le", "ge": "lt", "eq": "ne", "ne": "eq"}


class Case(NamedTuple):
    box: Box
    formula: Term  # in negation normal form


def first_case(goal: Term, premises: tuple[Theorem, ...]) -> Case:
    formula = conjunction(*(_signed(p.conclusion, True) for p in premises), _signed(goal, False))
    variables = sorted((x for x in formula.free if x.sort == REAL), key=lambda x: x.data)
    return Case(dict.fromkeys(variables, WHOLE), formula)


def take(step: Step, case: Case, centres: tuple[Term, ...]) -> list[Case]:
    """The cases that are left after a step."""
    (box, formula), variables, (kind, *data) = case, list(case.box), step
    if kind == CUT and len(data) == 3 and 0 <= data[0] < len(variables) and data[2] > 0:
        x, at = variables[data[0]], fmpq(*data[1:])
        halves = (box[x].meet(half) for half in (Interval(NINF, at), Interval(at, INF, True)))
        return [Case(box | {x: half}, formula) for half in halves]
    if not all(0 <= n < max(MAX_ORDER, len(centres)) for n in data):
        raise RuleError(f"subdivide: the step {step} is out of range")
    if kind == NARROW:
        box, formula = _narrowed(box, formula)
    elif kind == TAYLOR and len(data) == 1:
        formula = _pruned(formula, lambda gap: taylor_bound(gap, box, *data))
    elif kind == DOWNHILL and len(data) == 2:
        formula = _pruned(formula, lambda gap: downhill_bound(gap, box, *data))
    elif kind == EXPAND and len(data) == 3 and data[0] < len(variables) and data[1] < len(centres):
        formula = _expanded(case, variables[data[0]], centres[data[1]], max(data[2], 1))
    else:
        raise RuleError(f"subdivide: there is no step {step}")
    return [] if formula is FALSE else [Case(box, formula)]


@rule
def subdivide(
    goal: Term, premises: tuple[Theorem, ...], plan: tuple[Step, ...], centres: tuple[Term, ...], bits: int
) -> Inference:
    """The goal, if the plan leaves no point of the whole space where it fails and the premises hold."""
    if not 2 <= bits <= MAX_BITS or not all(c.sort == REAL or c.op in ("oo", "-oo") for c in centres):
        raise RuleError(f"subdivide: it takes 2 to {MAX_BITS} bits, and centres that are numbers or infinite")
    cases = [first_case(goal, premises)]
    with precision(bits):
        for step in plan:
            if not cases:
                raise RuleError("subdivide: the plan goes on after the last box")
            cases += reversed(take(step, cases.pop(), centres))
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
            scope.known[term] = scope(term).meet(bound_from(part.op, side, scope(part.args[1 - side])))
    box = {x: Interval((-floor(-scope(x))).lo, floor(scope(x)).hi) if x.integer else scope(x) for x in box}
    return Case(box, FALSE if any(span.empty for span in box.values()) else conjunction(*parts))


def _pruned(formula: Term, bound: Callable[[Term], Interval]) -> Term:
    """The formula without the relations shown false. `bound` holds a positive multiple of a term's value."""
    bound = cache(bound)

    def prune(part: Term) -> Term:
        if part.op not in RELATIONS:
            return part
        if (cases := _unfolded(part)) is not part:
            return _reduced(cases, prune)
        (a, b), op = part.args, part.op
        readings = {"lt": [("lt", a, b)], "le": [("le", a, b)], "gt": [("lt", b, a)], "ge": [("le", b, a)]}
        for less, left, right in readings.get(op, [(op, a, b), (op, b, a)]):
            if compare(less, bound(left - right), ZERO) is False:
                return FALSE
        return part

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


def _expanded(case: Case, x: Term, centre: Term, length: int) -> Term:
    """What is left of the formula to the left of the centre, at it, and to its right."""
    scope = Scope(case.box, EFFORT)
    numbers = Coefficients(cache(lambda term: scope(term).ball))
    if centre.sort == REAL:
        offset = scope(x) - scope(centre)
        starts = {
            side: 1 / arb(reach) for side, reach in ((-1, -offset.lo), (1, offset.hi)) if not reach <= 0
        }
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
