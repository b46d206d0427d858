"""Changes of variable that the shape of a goal suggests."""

from collections.abc import Sequence
from itertools import combinations

from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.deduction import assume, instantiate
from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.substitution import fresh
from verifier.kernel.terms import ONE, REAL, ZERO, Term, conjunction, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import functions_in, is_differentiable, size
from verifier.tactics.relations import as_sign, gap_of
from verifier.tactics.samples import limit_on
from verifier.tactics.steps import eq, open_subterms, replace, supposing, variables_of
from verifier.tactics.symbolic.elimination import substituting
from verifier.tactics.symbolic.generalisation import generalising
from verifier.tactics.symbolic.proof_state import Scope

MAX_SYMMETRIC = 5


def by_homogeneity(goal: Term, scope: Scope) -> Theorem | None:
    """If scaling or shifting some variables together only scales the gap, one can be made the unit."""
    gap = as_sign(goal).gap
    variables = [x for x in variables_of(gap) if x.kind == REAL]
    if not 2 <= len(variables) <= MAX_SYMMETRIC or not scope.samples(goal).size:
        return None
    if not is_differentiable(gap):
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
                return _changed(goal, scope, {x: normal((new - limit.rest) / limit.slope)}, {new: argument})
    return None


def _changed(
    goal: Term, scope: Scope, images: dict[Term, Term], meanings: dict[Term, Term], unit: Term | None = None
) -> Theorem | None:
    """The goal, with images in new variables for old ones. The unit, if any, is positive."""
    known = [] if unit is None else [unit > 0]
    equations = [eq(x, image) for x, image in images.items()]
    theorem = substituting(goal, scope.given(*known), [*map(assume, equations)], unit=unit)
    if theorem is None:
        return None
    # With their meanings for the new variables, the equations are identities.
    conditional = supposing(conjunction(*known, *equations), theorem)
    return scope.use(instantiate(conditional, tuple(meanings.items())))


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
            return theorem
    return None


def _bound(term: Term, limit: Term, side: int, scope: Scope) -> Theorem | None:
    guesses = [term > limit, term >= limit] if side > 0 else [term < limit, term <= limit]
    return next(filter(None, map(scope.see if functions_in(term) else scope.deduce, guesses)), None)
