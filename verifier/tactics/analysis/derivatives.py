"""That a derivative exists, and its value."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache, partial

from verifier.kernel.approach import difference_quotient
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.calculus import derivative, differentiable, regular, smooth_nearby
from verifier.kernel.logical.deduction import assume, discharge
from verifier.kernel.logical.definitions import integer_range, unrolled
from verifier.kernel.logical.limits import approaching, eventual
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import (
    BOOL,
    FALSE,
    REAL,
    RELATIONS,
    ZERO,
    Term,
    conjunction,
    make,
    num,
    subterms,
)
from verifier.kernel.theorem import Theorem
from verifier.tactics.analysis.pieces import by_pieces, from_quotient
from verifier.tactics.analysis.quantifiers import (
    sampled,
    seems_false,
    shown,
    with_value,
)
from verifier.tactics.asymptotics import find_limit
from verifier.tactics.relations import PIECEWISE, branches, gap_of
from verifier.tactics.steps import (
    as_stated,
    conjuncts,
    cut,
    eq,
    follows,
    open_subterms,
    parts_of,
    replace,
)
from verifier.tactics.symbolic.connectives import by_cases
from verifier.tactics.symbolic.elimination import by_equation
from verifier.tactics.symbolic.proof_state import Scope

_STEP = num(1) / 10**30


@lru_cache(maxsize=1 << 12)
def worked_out(term: Term) -> Term:
    """The term with each derivative as the rules of differentiation give it, whether or not they apply."""
    if all(part.op != "derivative" for part in subterms(term)):
        return term
    term = make(term.op, *map(worked_out, term.args), data=term.data)
    if term.op == "derivative":
        x, body, point = term.args
        with suppress(RuleError):
            return substitute(derivative(unrolled(body), x), {x: point})
    return term


def slope_in(formula: Term) -> Term | None:
    """The derivative whose existence the formula states."""
    if formula.op != "tends" or formula.args[3].op != "limit" or formula.args[2].sort != REAL:
        return None
    x, quotient, point, _ = formula.args
    if quotient.op != "div" or quotient.args[0].op != "sub" or x.integer:
        return None
    slope = make("derivative", x, quotient.args[0].args[0], point)
    return slope if normal(differentiable(slope)) is normal(formula) else None


@lru_cache(maxsize=1 << 12)
def has_derivative(formula: Term) -> bool:
    return any(part.op == "derivative" or slope_in(part) for part in subterms(formula))


def kinks(term: Term, x: Term) -> list[Term]:
    """Terms in x, at whose zeros the term passes from one branch to another. Inner ones come first."""
    conditions = [branches(part)[0][0] for part in open_subterms(term) if part.op in PIECEWISE]
    return [gap_of(part) for part in open_subterms(*conditions) if part.op in RELATIONS and x in part.free]


def by_derivative(goal: Term, scope: Scope) -> Theorem | None:
    """Shows that a derivative exists, or replaces one by its value."""
    if lemmas := [lemma for formula in scope.formulas if (lemma := _at_the_point(formula))]:
        rest = (formula for formula in scope.formulas if not _at_the_point(formula))
        return scope.prove_from(lemmas, goal, rest)
    stated = slope_in(goal)
    present = (part for part in open_subterms(goal, *scope.bearing_on(goal)) if part.op == "derivative")
    plain = scope.only(f for f in scope.formulas if f.op == "forall" or not has_derivative(f))
    for slope in [stated] if stated else present:
        x, body, point = slope.args
        if is_arbitrary(body, x):
            continue
        for gap in (substitute(gap, {x: point}) for gap in kinks(unrolled(worked_out(body)), x)):
            if eq(gap, 0) in scope.formulas and (theorem := by_equation(goal, scope)):
                return theorem
            if gap.free and not _has_a_sign(gap, plain):
                return by_cases(goal, scope, [gap > 0, gap < 0, eq(gap, 0)])
        if theorem := _by_the_rules(slope, plain) or _by_definition(slope, plain):
            if stated:
                return follows(goal, theorem)
            exists, value = parts_of(theorem)
            spare = [f for f in scope.formulas if f.op == "tends" and normal(f) is normal(exists.conclusion)]
            return with_value(goal, scope.without(*spare), scope.noted(value))
    return None


@lru_cache(maxsize=1 << 10)
def _at_the_point(formula: Term) -> Theorem | None:
    """What is left of a hypothesis that a difference quotient has values: its term has one at the point."""
    if formula.op != "eventually" or formula.args[2].sort != REAL or formula.args[0] in formula.free:
        return None
    x, nearby, point = formula.args
    if formula.data or conjuncts(nearby)[-1:] != (make("ne", x - point, 0),):
        return None
    fixed = conjunction(*(part for part in conjuncts(nearby) if x not in part.free))
    never = eventual(formula, follows(FALSE, assume(nearby), assume(~fixed)), (assume(formula),))
    return follows(fixed, discharge(~fixed, never), approaching(formula))


def is_arbitrary(term: Term, x: Term) -> bool:
    """It calls an arbitrary function or sequence at a place that depends on x."""
    calls = (part for part in subterms(unrolled(term)) if part.op == "call")
    return any(call.args[0].op == "var" and x in call.args[1].free for call in calls) or any(
        part.op == "derivative" and is_arbitrary(part.args[1], part.args[0]) for part in subterms(term)
    )


def _has_a_sign(gap: Term, scope: Scope) -> bool:
    return any(not seems_false(case, scope) and scope.prove(case) for case in (gap > 0, gap < 0, eq(gap, 0)))


def _pieces(slope: Term, scope: Scope) -> tuple[Term, ...]:
    """The formulas that the body seems to have on the two sides of the point."""
    x, point, inside = slope.args[0], slope.args[2], sampled(scope)
    plain = unrolled(body := worked_out(slope.args[1]))
    if not kinks(plain, x):
        return (plain if any(part.op == "product" for part in subterms(body)) else body,)

    def beside(step: Term, condition: Term) -> bool:
        there = substitute(condition, {x: point + step})
        return bool(not inside.refutes(there) if inside.samples(there).size else scope.prove(there))

    steps = (_STEP, -_STEP) if inside.samples(point).size else (ZERO,)
    return tuple(dict.fromkeys(on_one_branch(plain, x, partial(beside, step)) for step in steps))


def choices(term: Term, x: Term) -> list[Term]:
    """The parts whose branch depends on x, inner ones first."""
    return [part for part in open_subterms(term) if part.op in PIECEWISE and x in branches(part)[0][0].free]


def on_one_branch(term: Term, x: Term, seems_true: Callable[[Term], bool]) -> Term:
    """The term, with each choice that has a branch whose condition seems true replaced by that branch."""
    for part in choices(term, x):
        if value := next((value for condition, value in branches(part) if seems_true(condition)), None):
            return on_one_branch(replace(term, {part: value}), x, seems_true)
    return term


def _by_the_rules(slope: Term, scope: Scope) -> Theorem | None:
    try:
        law = by_pieces(slope, _pieces(slope, scope))
    except RuleError:
        return None
    needed = shown(law.conclusion.args[0], scope)
    return needed and follows(law.conclusion.args[1], law, needed)


def _by_definition(slope: Term, scope: Scope) -> Theorem | None:
    """At a kink or a singular point, the difference quotient may still have a limit."""
    limit = difference_quotient(slope)
    theorem = find_limit(limit, scope)
    if theorem is None or theorem.conclusion.args[3].sort != REAL:
        return None
    return from_quotient(slope, theorem)


def by_openness(goal: Term, scope: Scope) -> Theorem | None:
    """An "eventually" at a number, from strict inequalities between smooth terms that hold at that number."""
    x, point = fresh(goal.args[0], [goal, *scope.formulas]), goal.args[2]
    formula, kept = body_at(goal, x), x
    for term in {normal(guard): guard for guard in _guards(unrolled(formula), x)}.values():
        with suppress(RuleError):
            if shown(substitute(regular(term, x, True), {x: point}), scope):
                kept += term
    way = make("eventually", x, formula, point, data="")
    apart, smooth = parts_of(approaching(way))[1], regular(kept, x, True)
    there = shown(formula, scope.given(smooth, apart.conclusion.args[1]))
    if there is None or (nearby := scope.use(smooth_nearby(kept, x, point))) is None:
        return None
    return as_stated(eventual(way, cut(there, parts_of(assume(smooth))), (nearby, apart)), goal)


def _guards(term: Term, x: Term) -> Iterator[Term]:
    """Terms that are smooth just where a relation in this one, or one that a derivative needs, is strict."""
    if x not in term.free:
        return
    if slope := term if term.op == "derivative" else slope_in(term):
        yield from _smoothness(worked_out(body_at(slope, slope.args[2])), x)
    elif term.op == "forall" and (ends := integer_range(term)):
        k = term.args[0]
        for guard in _guards(term.args[1].args[1], x):
            yield make("sum", k, guard, *ends) if k in guard.free else guard
    elif term.op != "eventually":
        if term.op in RELATIONS and term.op != "eq":
            gap = gap_of(term)
            yield from [1 / gap] if term.op == "ne" else [make("log", gap), make("log", -gap)]
        if term.op in PIECEWISE and term.op != "ite":
            yield from _guards(branches(term)[0][0], x)
        for part in term.args if term.op not in ("forall", "exists", "tends") else ():
            yield from _guards(part, x)


def _smoothness(term: Term, x: Term) -> Iterator[Term]:
    """The largest parts of the term that may be smooth, and what keeps it on one branch."""
    if term.sort == BOOL:
        yield from _guards(term, x)
    elif x in term.free:
        try:
            regular(term, x, True)
        except RuleError:
            for part in term.args:
                yield from _smoothness(part, x)
        else:
            yield term
            yield from _guards(term, x)
