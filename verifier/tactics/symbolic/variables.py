"""Changes of variable that the shape of a goal suggests."""

from collections.abc import Sequence
from itertools import combinations

from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.deduction import (
    assume,
    congruence,
    conjoin,
    discharge,
    instantiate,
    modus_ponens,
)
from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import ONE, REAL, ZERO, Term, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import NOT_DIFFERENTIABLE, functions_in, size
from verifier.tactics.rational import Factored, factorise
from verifier.tactics.relations import ORDERS, as_sign, gap_of
from verifier.tactics.samples import limit_on
from verifier.tactics.steps import eq, follows, open_subterms, replace, variables_of
from verifier.tactics.symbolic.elimination import without_idle_variables
from verifier.tactics.symbolic.generalisation import generalising
from verifier.tactics.symbolic.labels import text
from verifier.tactics.symbolic.proof_state import Scope

MAX_SYMMETRIC = 5


def by_homogeneity(goal: Term, scope: Scope) -> Theorem | None:
    """If scaling or shifting some variables together only scales the gap, one can be made the unit."""
    gap = as_sign(goal).gap
    variables = [x for x in variables_of(gap) if x.kind == REAL]
    if not 2 <= len(variables) <= MAX_SYMMETRIC or not scope.samples(goal).size:
        return None
    if any(part.op in NOT_DIFFERENTIABLE for part in open_subterms(gap)):
        return None
    slopes = {x: derivative(gap, x) for x in variables}
    # A variable that is a symmetry by itself has been made the unit already.
    variables = [x for x in variables if not any(_proportional(k * slopes[x], gap, scope) for k in (x, ONE))]
    for count in range(len(variables), 1, -1):
        for group in combinations(variables, count):
            unit = next((x for x in group if scope.sign(x) > 0 and scope.see(x > 0)), None)
            if unit is not None and _proportional(sum((x * slopes[x] for x in group), ZERO), gap, scope):
                return _measured(goal, scope, unit, group, scaling=True)
            if _proportional(sum((slopes[x] for x in group), ZERO), gap, scope):
                return _measured(goal, scope, group[0], group, scaling=False)
    return None


def _proportional(first: Term, second: Term, scope: Scope) -> bool:
    ratios = [ratio for ratio in scope.samples(second).values(first / second) if ratio.rad() < 1e-9]
    return len(ratios) > 3 and all(abs(ratio - ratios[0]) < 1e-6 for ratio in ratios)


def _measured(goal: Term, scope: Scope, unit: Term, group: Sequence[Term], scaling: bool) -> Theorem | None:
    """Writes each other variable of the group as a multiple of the unit, or as an offset from it."""
    news: dict[Term, Term] = {}
    for x in group:
        if x is not unit:
            news[x] = fresh(var("r" if scaling else "d"), [goal, *scope.formulas, *news.values()])
    images = {x: unit * new if scaling else unit + new for x, new in news.items()}
    meanings = {new: x / unit if scaling else x - unit for x, new in news.items()}
    return _changed(goal, scope, images, meanings, unit if scaling else None)


def by_plain_argument(goal: Term, scope: Scope) -> Theorem | None:
    """Makes the argument of a function a variable, in the place of one that no other function has."""
    functions = [f for f in functions_in(goal) if f.op not in ("exp", "pow")]
    arguments = list(dict.fromkeys(normal(f.args[0]) for f in functions))
    for argument in arguments:
        for x in variables_of(argument) if len(argument.free) > 1 else ():
            limit = limit_on(x, argument >= 0) if x.kind == REAL else None
            if limit and limit.slope.op == "num" and sum(x in other.free for other in arguments) == 1:
                new = fresh(var("u"), [goal, *scope.formulas])
                return _changed(
                    goal, scope, {x: normal((new - limit.rest) / limit.slope)}, {new: argument}, None
                )
    return None


def _changed(
    goal: Term, scope: Scope, images: dict[Term, Term], meanings: dict[Term, Term], unit: Term | None
) -> Theorem | None:
    """The goal, with images in new variables for old ones. The unit, if any, is positive."""
    known = [] if unit is None else [unit > 0]
    moved = scope.only([*(substitute(formula, images) for formula in scope.formulas), *known])
    tidied = [
        _without_factor(formula, unit, moved) if unit else without_idle_variables(formula)
        for formula in moved.formulas
    ]
    theorem = moved.prove_from(tidied, substitute(goal, images), ())
    if theorem is None:
        return None
    formulas = [formula for formula in scope.formulas if not formula.free.isdisjoint(images)]
    for formula in [*(substitute(formula, images) for formula in formulas), *known]:
        theorem = discharge(formula, theorem)
    values = {x: substitute(image, meanings) for x, image in images.items()}
    links = [*map(scope.see, known), *(_restored(formula, values, scope) for formula in (*formulas, goal))]
    if None in links:
        return None
    theorem = instantiate(theorem, tuple(meanings.items()))
    theorem = follows(goal, theorem, *map(assume, formulas), *filter(None, links))
    return scope.noted(theorem, changes=", Put ".join(f"{x.name} = {text(images[x])}" for x in images))


def _restored(formula: Term, values: dict[Term, Term], scope: Scope) -> Theorem | None:
    """The formula is equivalent to itself with these values, each equal to its variable."""
    holes = {x: var(f"#{x.name}") for x in values}
    template, steps = substitute(formula, holes), []
    done = dict(zip(holes.values(), values, strict=True))
    for x, hole in holes.items():
        if (equation := scope.prove(eq(x, values[x]))) is None:
            return None
        others = {h: value for h, value in done.items() if h is not hole}
        steps.append(modus_ponens(congruence(substitute(template, others), hole, x, values[x]), equation))
        done[hole] = values[x]
    return conjoin(tuple(steps))


def _without_factor(formula: Term, unit: Term, scope: Scope) -> Theorem:
    """An inequality among the hypotheses, divided by the positive unit if that then drops out."""
    factored = factorise(as_sign(formula).gap) if formula.op in ORDERS else None
    if factored is not None and len(factored.powers) > 1:
        rest = Factored(
            factored.constant, tuple(factor for factor in factored.powers if factor[0] is not unit)
        )
        if unit not in rest.term.free and (theorem := scope.deduce(as_sign(formula).of(normal(rest.term)))):
            return theorem
    return assume(formula)


def by_naming_a_subterm(goal: Term, scope: Scope) -> Theorem | None:
    """Where variables occur only inside one subterm, that subterm becomes the variable."""
    parts = [part for part in open_subterms(goal) if part.sort == REAL and part.args and part.free]
    name = fresh(var("u"), [goal, *scope.formulas])
    options = []
    for part in parts:
        general = replace(goal, {part: name})
        linear = {(), ((name, 1),)}
        if len(general.free) < len(goal.free) and not polynomial(gap_of(general)).keys() <= linear:
            options.append((len(general.free), size(general), part))
    formulas = scope.bearing_on(goal)
    for *_, part in sorted(options, key=lambda option: option[:2])[: scope.search.effort.choices]:
        sides = [(limit, side) for limit in (ZERO, ONE, -ONE) if (side := scope.sign(part - limit))]
        hoped = [*formulas, *(side * (part - limit) > 0 for limit, side in sides)]
        if scope.only(replace(f, {part: name}) for f in hoped).refutes(replace(goal, {part: name})):
            continue
        known = [*map(assume, formulas), *filter(None, (_bound(part, *side, scope) for side in sides))]
        if theorem := generalising(goal, scope, known, [[part]], REAL):
            return scope.noted(theorem, part=part)
    return None


def _bound(term: Term, limit: Term, side: int, scope: Scope) -> Theorem | None:
    guesses = [term > limit, term >= limit] if side > 0 else [term < limit, term <= limit]
    return next(filter(None, map(scope.see if functions_in(term) else scope.deduce, guesses)), None)
