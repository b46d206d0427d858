"""Proof by the signs of derivatives: monotonicity away from a point of contact, and concavity.

To show f >= 0, pick a variable x and a value c, which may depend on the other variables. Then f(c) >= 0 has a
variable fewer, and it remains that f' has the sign of x - c: a goal of the same kind, with simpler functions.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations
from typing import NamedTuple

from verifier.catalogue.functions import ENTRIES
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.calculus import derivative, monotone, regular
from verifier.kernel.logical.deduction import assume, conjoin, generalise, modus_ponens
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import ONE, REAL, TRUE, ZERO, Term, conjunction, make, var
from verifier.kernel.theorem import Theorem
from verifier.syntax.tidying import tidied
from verifier.tactics.inspection import functions_in, is_differentiable, size
from verifier.tactics.rational import atoms_in, coefficients, factorise, root_in, tidy
from verifier.tactics.relations import ORDERS, Sign, as_sign
from verifier.tactics.samples import limit_on
from verifier.tactics.steps import (
    as_stated,
    at,
    conjuncts,
    detach,
    each,
    eq,
    follows,
    identity,
    implies,
    parts_of,
    supposing,
    variables_of,
)
from verifier.tactics.symbolic.connectives import by_cases
from verifier.tactics.symbolic.factoring import equate, through
from verifier.tactics.symbolic.proof_state import Scope
from verifier.tactics.symbolic.slopes import with_slope, with_slope_of

MAX_COMPARED = 6
Sloping = Callable[[Term, Term, Scope], Theorem | None]
Telling = Callable[[Theorem, Scope], Theorem]
CONTACT = (
    "At {x} = {contact}, {f} is 0",
    "{f} is least at {x} = {contact}, where:",
    "It rises for {x} > {contact}, by its derivative in {x}:",
    "It falls for {x} < {contact}, by its derivative in {x}:",
)
_DIVIDE = "Divide the gap by {scale}, which leaves:"
_A, _B = var("a"), var("b")


class Form(NamedTuple):
    """The gap is `scale * f`, with a scale that seems positive."""

    x: Term
    f: Term
    scale: Term
    slope: Term

    @property
    def cost(self) -> tuple[int, int]:
        factored = factorise(self.slope)
        hardest = [base for base, power in factored.powers if power > 0] if factored else [self.slope]
        costs = [(len(functions_in(base)) + len(base.free), size(base)) for base in hardest]
        return max(costs, default=(0, 0))


def _forms_of(gap: Term, scope: Scope) -> list[Form]:
    """What might be differentiated, simplest derivative first."""
    found = []
    for x in variables_of(gap):
        if x.kind == REAL:
            for f, scale in [*_isolations(gap, x, scope), (gap, ONE)]:
                try:
                    regular(f, x, True)
                    found.append(Form(x, f, scale, derivative(f, x)))
                except RuleError:
                    break
    return sorted(found, key=lambda form: form.cost)


def _isolations(gap: Term, x: Term, scope: Scope) -> Iterator[tuple[Term, Term]]:
    for atom in atoms_in(gap):
        if atom.op in ENTRIES and ENTRIES[atom.op].removable and x in atom.free:
            parts = coefficients(gap, atom)
            leading = parts[max(parts)]
            if x in leading.free and (sign := scope.sign(leading)):
                scale = tidy(sign * leading)
                terms = [tidy(part / scale) * atom**power for power, part in parts.items() if power]
                yield sum(terms, tidy(parts.get(0, ZERO) / scale)), scale


def _ends_of(x: Term, scope: Scope) -> list[Term]:
    """The values of x at which a hypothesis becomes tight."""
    limits = [limit for formula in scope.formulas if (limit := limit_on(x, formula))]
    return [tidy(-rest / slope) for slope, rest in limits]


def has_easier_derivative(goal: Term) -> bool:
    """As the gap stands, a derivative loses a variable, which clearing denominators would mix in again."""
    gap = as_sign(goal).gap
    if not functions_in(tidy(gap)) or tidy(gap).free != gap.free or not is_differentiable(gap):
        return False
    slopes = (tidy(derivative(gap, x)) for x in variables_of(gap) if x.kind == REAL)
    return any(slope.free < gap.free for slope in slopes)


def has_rational_slope(goal: Term, scope: Scope) -> bool:
    """The sign of one derivative rests on no function, and the gap is least at a point with a name."""
    forms = _forms_of(gap := as_sign(goal).gap, scope)
    return (
        bool(forms) and forms[0].cost[0] <= 1 and any(form.cost[0] <= 1 for form, _ in _plans(gap, scope)[:1])
    )


def _guesses(form: Form, scope: Scope) -> list[Term]:
    """Zeros of the derivative, ends of the range, and values at which functions cancel or simplify."""
    x, f, _, slope = form
    factored = factorise(slope)
    guesses = [root_in(base, x) for base, power in (factored.powers if factored else ()) if power > 0]
    others = [v for v in variables_of(f) if v is not x]
    guesses += [*_ends_of(x, scope), *others, ZERO, ONE]
    moving = [part for part in dict.fromkeys(functions_in(slope) + functions_in(f)) if x in part.free]
    moving = moving[:MAX_COMPARED]
    guesses += [root_in(part.args[0] - int(part.op == "log"), x) for part in moving]
    guesses += [root_in(a.args[0] - b.args[0], x) for a, b in combinations(moving, 2) if a.op == b.op]
    if len(others) <= 2:
        guesses += [guess for v in others for guess in (-v, 1 - v)] + [ONE / 2]
    return list({normal(guess): guess for guess in guesses if guess is not None}.values())


def _plans(gap: Term, scope: Scope) -> list[tuple[Form, Term]]:
    """Each form and c for which, at every sample, f(c) >= 0 and f' has the sign of x - c; best first."""
    samples, found = scope.samples(gap), []
    for form in _forms_of(gap, scope):
        for c in _guesses(form, scope):
            if -1 in samples.signs((form.x - c) * form.slope):
                continue
            value = substitute(form.f, {form.x: c})
            if samples.finite(value) and -1 not in samples.signs(value):
                loose = bool(samples.signs(value))  # f(c) is then a real subgoal, not an identity
                found.append(((loose and size(c) > 6, form.cost[0], loose, form.cost[1], size(c)), form, c))
    return [(form, c) for _, form, c in sorted(found, key=lambda plan: plan[0])]


def by_differentiation(goal: Term, scope: Scope) -> Theorem | None:
    search, sign = scope.search, as_sign(goal)
    if not scope.samples(goal).size:
        return None
    for count, (form, c) in enumerate(_plans(sign.gap, scope)):
        if count > search.effort.choices or scope.derivatives >= search.effort.derivatives:
            search.limited = True
            return None
        if theorem := _from_contact(form, c, sign.strict, scope):
            return _scaled(goal, form, theorem, scope)
    return None


def _scaled(goal: Term, form: Form, theorem: Theorem, scope: Scope) -> Theorem | None:
    """The goal, from the sign of the form's f."""
    sign = as_sign(goal)
    if form.scale is ONE:
        return theorem if theorem.conclusion is goal else follows(goal, theorem)
    positive = scope.aside(form.scale > 0)
    if positive is None:
        weak = (form.scale > 0) not in scope.formulas and scope.prove(form.scale >= 0)
        return by_cases(goal, scope, [eq(form.scale, 0), form.scale > 0], weak) if weak else None
    law = identity(implies((_A > 0) & sign.of(_B), sign.of(_A * _B)))
    equation = equate(sign.gap, form.scale * form.f, scope)
    theorem = scope.told(theorem, _DIVIDE, scale=form.scale)
    return equation and through(goal, equation, detach(at(law, a=form.scale, b=form.f), positive, theorem))


def _from_contact(form: Form, c: Term, strict: bool, scope: Scope) -> Theorem | None:
    x, f = form.x, form.f
    goal, value = Sign(f, strict).of(f), substitute(f, {x: c})
    start = scope.prove(value > 0) if strict and not scope.vanishes(value) else None
    rising_strictly = strict and start is None
    if (start := start or scope.prove(value >= 0)) is None:
        return None
    less = "lt" if rising_strictly else "le"
    start = scope.noted(start, tidied(value) is not ZERO, f=f, x=x, contact=c)
    premises = [start]

    def away(low: Term, high: Term) -> Theorem | None:
        words = CONTACT[2 if high is x else 3]
        told = partial(with_slope, falling=low is x, words=words, x=x, contact=c)
        return rise(f if high is x else -f, x, low, high, rising_strictly, scope, told=told)

    for low, high in ((c, x), (x, c)):
        if not scope.refutes(side := make(less, low, high)) and (always := scope.aside(side)):
            step = away(low, high)
            return step and follows(goal, start, modus_ponens(step, always))
    for low, high in ((c, x), (x, c)):
        if empty := (not scope.refutes(low >= high) and rising_strictly and scope.aside(low >= high)):
            premises.append(empty)
        elif step := away(low, high):
            premises.append(step)
        else:
            return None
    if rising_strictly:
        if (touching := scope.prove(implies(eq(x, c), goal))) is None:
            return None
        premises.append(touching)
    return follows(goal, *premises)


def rise(
    f: Term,
    x: Term,
    low: Term,
    high: Term,
    strict: bool,
    scope: Scope,
    sloping: Sloping | None = None,
    told: Telling | None = None,
) -> Theorem | None:
    """That low <= high implies f(low) <= f(high), or both strictly. The ends may mention x.

    `sloping` shows the derivative's sign at a point between the ends. By default that is a new subgoal,
    which `told` labels.
    """
    t = fresh(x, [f, low, high, *scope.formulas])
    law = monotone(substitute(f, {x: t}), t, low, high, strict)
    ordered, continuous, inside = law.conclusion.args[0].args
    scope = scope.given(ordered)
    if (unbroken := scope.aside(continuous)) is None:
        return None
    between, rising = inside.args[1].args
    interior = scope.given(between)
    told = told or partial(with_slope_of, substitute(f, {x: t}), t)
    theorem = sloping(rising, t, interior) if sloping else _afresh(rising, x, t, interior, told)
    if theorem is None:
        return None
    parts = (assume(ordered), unbroken, generalise(t, supposing(between, theorem)))
    return supposing(ordered, modus_ponens(law, conjoin(parts)))


def _afresh(goal: Term, x: Term, t: Term, interior: Scope, told: Telling) -> Theorem | None:
    """Proves a goal about t from those hypotheses that can be had without x."""
    carried = [theorem for formula in interior.formulas if (theorem := _carried(formula, x, t, interior))]
    inner = Scope(interior.search, interior.formulas, interior.derivatives + 1)

    def attempt(goal: Term, scope: Scope) -> Theorem | None:
        if each(conjuncts(goal)[:-1], scope.aside) is None or (theorem := scope.prove(goal)) is None:
            return None
        *smooth, sign = theorem.args[0] if theorem.rule == "conjoin" else parts_of(theorem)
        return as_stated(conjoin((*smooth, told(sign, scope))), goal)

    return inner.prove_from(carried, goal, (f for f in interior.formulas if x not in f.free), attempt)


def _carried(formula: Term, x: Term, t: Term, interior: Scope) -> Theorem | None:
    """A hypothesis on x, strict if it can be, for the point t on the way to x."""
    if x not in formula.free or t in formula.free or formula.op not in ORDERS:
        return None
    moved = substitute(formula, {x: t})
    strict = make({"le": "lt", "ge": "gt"}.get(moved.op, moved.op), *moved.args)
    if any(normal(strict) is normal(other) for other in interior.formulas) or normal(strict) is TRUE:
        return None
    limit = limit_on(x, formula)
    check = interior.see if limit and limit.slope.op == "num" else interior.deduce
    return check(strict) or check(moved)


def by_concavity(goal: Term, scope: Scope) -> Theorem | None:
    """A function that is concave in a variable is least at an end of that variable's range."""
    sign, samples = as_sign(goal), scope.samples(goal)
    if not samples.size or scope.derivatives >= scope.search.effort.derivatives:
        return None
    for form in _forms_of(sign.gap, scope):
        x, f = form.x, form.f
        values = {c: substitute(f, {x: c}) for c in _ends_of(x, scope)}
        ends = [c for c, value in values.items() if samples.finite(value) and -1 not in samples.signs(value)]
        low, high = (next((c for c in ends if samples.signs(x - c) == {side}), None) for side in (1, -1))
        if low is None or high is None or 1 in samples.signs(derivative(form.slope, x)):
            continue
        theorem = _between_ends(form, low, high, sign.of(f), scope)
        return theorem and _scaled(goal, form, scope.noted(theorem, x=x, low=low, high=high), scope)
    return None


def _between_ends(form: Form, low: Term, high: Term, goal: Term, scope: Scope) -> Theorem | None:
    """If f' >= 0 at x then f rose all the way from the low end; if not, it falls to the high one."""
    x, f, _, slope = form
    premises = [scope.leaving(substitute(goal, {x: end}), 1, x=x, end=end) for end in (low, high)]
    premises += [scope.aside(low <= x), scope.aside(x <= high)]
    for case, g, start, end in ((slope >= 0, f, low, x), (slope <= 0, -f, x, high)):
        if None in premises:
            return None

        def steeper(goal: Term, t: Term, inside: Scope, left: bool = end is x) -> Theorem | None:
            falling = rise(-slope, x, *((t, x) if left else (x, t)), False, inside)
            smooth = inside.aside(conjunction(*conjuncts(goal)[:-1]))
            return falling and smooth and follows(goal, falling, smooth, *map(assume, inside.formulas))

        step = rise(g, x, start, end, False, scope.given(case), steeper)
        premises.append(step and supposing(case, step))
    return None if None in premises else follows(goal, *filter(None, premises))
