"""Removes variables: those that an equation fixes, and those that only the hypotheses mention."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product

from verifier.kernel.logical.arithmetic import restate
from verifier.kernel.logical.deduction import assume, congruence, discharge, modus_ponens
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import REAL, RELATIONS, TRUE, ZERO, Term, make
from verifier.kernel.theorem import Theorem
from verifier.tactics.rational import atoms_in, coefficients, factorise, product_of, root_in, tidy
from verifier.tactics.relations import ORDERS, as_sign, gap_of, with_gap
from verifier.tactics.samples import limit_on
from verifier.tactics.steps import eq, fact, follows, rewritten, variables_of
from verifier.tactics.symbolic.connectives import by_cases
from verifier.tactics.symbolic.labels import text
from verifier.tactics.symbolic.proof_state import Scope

MAX_PROJECTED = 12


def _simplified(formula: Term, scope: Scope, unit: Term | None) -> Theorem:
    """A hypothesis without the variables that cancel, as in y + (x - y) > 0; or without a positive factor."""
    if unit is None and formula.op in RELATIONS and (gap := normal(gap_of(formula))).free != formula.free:
        return restate(assume(formula), with_gap(formula, gap))
    factored = factorise(gap_of(formula)) if unit and formula.op in ORDERS else None
    if factored is not None and len(factored.powers) > 1:
        rest = factored._replace(powers=tuple(factor for factor in factored.powers if factor[0] is not unit))
        if unit not in rest.term.free and (theorem := scope.deduce(with_gap(formula, normal(rest.term)))):
            return theorem
    return assume(formula)


def substituting(
    goal: Term, scope: Scope, equations: list[Theorem], *lemmas: Theorem, unit: Term | None = None
) -> Theorem | None:
    """Proves the goal with values for variables, each from "variable = value". No lemma mentions them."""
    values = {equation.conclusion.args[0]: equation.conclusion.args[1] for equation in equations}
    images = {formula: substitute(formula, values) for formula in scope.formulas}
    moved = scope.only(images.values())
    kept = [_simplified(image, moved, unit) for image in moved.formulas if normal(image) is not TRUE]
    theorem = moved.prove_from([*kept, *lemmas], substitute(goal, values), ())
    if theorem is None:
        return None
    changes = " and ".join(f"{x.name} = {text(value)}" for x, value in values.items())
    theorem = scope.told(theorem, "Put {changes}, which leaves:", changes=changes)
    used = [f for f in scope.formulas if images[f] is not f and images[f] in theorem.hypotheses]
    for formula in used:
        theorem = discharge(images[formula], theorem)
    links = []
    for formula in (goal, *used):
        for (x, value), equation in zip(values.items(), equations, strict=True):
            links.append(modus_ponens(congruence(formula, x, x, value), equation))
            formula = substitute(formula, {x: value})
    return follows(goal, theorem, *links, *map(assume, used))


def by_equation(goal: Term, scope: Scope) -> Theorem | None:
    """Solves one equation among the hypotheses for a variable."""
    options = [
        (_awkwardness(x, power, slope, scope), index, formula, x, power, slope, rest)
        for index, formula in enumerate(scope.bearing_on(goal))
        if formula.op == "eq"
        for x, power, slope, rest in _solvable(formula)
    ]
    options.sort(key=lambda option: option[:2])
    scope.search.limited |= len(options) > scope.search.effort.choices
    for _, _, formula, x, power, slope, rest in options[: scope.search.effort.choices]:
        if theorem := _solved(goal, scope, formula, x, power, slope, rest):
            return theorem
    return None


def _solvable(equation: Term) -> Iterator[tuple[Term, int, Term, Term]]:
    """Each way to read the equation as slope * x**power + rest = 0."""
    gap = equation.args[0] - equation.args[1]
    if factored := factorise(gap):
        gap = product_of((base, 1) for base, power in factored.powers if power > 0)
    for x in variables_of(gap):
        parts = coefficients(gap, x)
        hidden = any(x in atom.free for atom in atoms_in(gap) if atom is not x)
        if x.sort == REAL and not hidden and len(parts.keys() - {0}) == 1:
            power, rest = max(parts), parts.get(0, ZERO)
            if not x.integer or (power == 1 and normal(-rest / parts[power]).integer):
                yield x, power, parts[power], rest


def _awkwardness(x: Term, power: int, slope: Term, scope: Scope) -> tuple[int, ...]:
    """A variable with a range of its own is better kept, since methods on boxes need one."""
    bounds = sum(formula.op != "eq" and x in formula.free for formula in scope.formulas)
    uses = sum(formula.op == "eq" and x in formula.free for formula in scope.formulas)
    return (bounds > 1, uses > 1, bool(slope.free), power, bounds)


def _solved(
    goal: Term, scope: Scope, formula: Term, x: Term, power: int, slope: Term, rest: Term
) -> Theorem | None:
    value = -rest / slope
    value = tidy(value) if slope.free else normal(value)
    plain = scope.only([formula, *(f for f in scope.bearing_on(formula) if f.op != "eq")])
    solved = plain.deduce(eq(x if power == 1 else x**power, value))
    if solved is None:
        return by_cases(goal, scope, [make("ne", slope, 0), eq(slope, 0)]) if slope.free else None
    if power == 1:
        return substituting(goal, scope.without(formula), [solved])
    side = next((side for side in (x, -x) if scope.deduce(side >= 0)), None)
    if side is None:
        return by_cases(goal, scope, [x >= 0, x <= 0])
    radicand = value if side is x or power % 2 == 0 else normal(-value)
    root = make("sqrt", radicand) if power == 2 else radicand ** Fraction(1, power)
    sign, strict = scope.deduce(side >= 0), scope.deduce(side > 0)
    real = scope.deduce(radicand > 0 if strict else radicand >= 0)
    if sign is None or real is None:
        return None
    undone = modus_ponens(fact("power-of-power", x=side, y=power, z=Fraction(1, power)), sign)
    same = rewritten((side**power) ** Fraction(1, power), follows(eq(side**power, radicand), solved))
    as_power = fact("sqrt-as-power", x=radicand)
    equation = follows(eq(x, root if side is x else -root), undone, same, real, as_power)
    plain_sign = [f for f in scope.formulas if normal(f) in (normal(side >= 0), normal(side > 0))]
    return substituting(goal, scope.without(formula, *plain_sign), [equation], real)


def by_projection(goal: Term, scope: Scope) -> Theorem | None:
    """Drops the variables that the goal does not mention, keeping the bounds that they pass on."""
    formulas = scope.bearing_on(goal)
    spare = [x for x in variables_of(*formulas) if x not in goal.free]
    if not spare or not goal.free:
        return None
    for x in spare:
        formulas = [f for f in formulas if x not in f.free] + _passed_on(x, formulas)
    formulas = list(dict.fromkeys(formulas))
    if scope.only(formulas).refutes(goal):
        return None
    lemmas = [lemma for formula in formulas if (lemma := scope.see(formula))]
    return scope.prove_from(lemmas, goal, ())


def _passed_on(x: Term, formulas: list[Term]) -> list[Term]:
    """One step of Fourier-Motzkin elimination."""
    limits = [(limit, f.op in ("lt", "gt")) for f in formulas if (limit := limit_on(x, f))]
    ends = [(-rest / slope, slope.data > 0, strict) for (slope, rest), strict in limits if slope.op == "num"]
    found = [
        make("lt" if open_low or open_high else "le", normal(low), normal(high))
        for (low, lower, open_low), (high, upper, open_high) in product(ends, ends)
        if lower and not upper
    ]
    return [formula for formula in found if normal(formula) is not TRUE][:MAX_PROJECTED]


def by_plain_bounds(goal: Term, scope: Scope) -> Theorem | None:
    """Adds the new bounds on single variables that hypotheses such as x**2 < 6 or log(x) > 1 imply."""
    lemmas = []
    for formula in scope.bearing_on(goal):
        if formula.op not in ORDERS or len(formula.free) != 1:
            continue
        (x,) = formula.free
        root = None if limit_on(x, formula) else root_in(as_sign(formula).gap, x)
        for end in () if root is None else (root, -root):
            if side := scope.sign(x - end):
                bound = make("gt" if as_sign(formula).strict else "ge", *(x, end)[::side])
                if not scope.see(bound) and (lemma := scope.deduce(bound)):
                    lemmas.append(lemma)
    return scope.prove_from(lemmas, goal, scope.formulas) if lemmas else None
