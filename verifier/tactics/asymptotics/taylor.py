"""New atoms: a function of a term that converges, with its Taylor expansion, or of one that stays bounded."""

from functools import cache, partial
from math import factorial

from verifier.kernel.errors import RuleError
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.calculus import regular
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.limits import taylor
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import Term, make
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.algebra import Atom, term_of
from verifier.tactics.asymptotics.equations import (
    HOLE,
    A,
    B,
    C,
    D,
    E,
    chain,
    flipped,
    inside,
    itself,
    law,
    right,
)
from verifier.tactics.asymptotics.leading import Leading, ends_of, within
from verifier.tactics.asymptotics.tail import Stuck, revalued, value_of
from verifier.tactics.steps import at, eq, follows, implies, parts_of

MAX_ORDER, SHORT = 16, 2


def as_function(term: Term) -> tuple[Term, Term]:
    """The term with HOLE for its argument, and that argument: a power's base, or else the last."""
    if term.op == "pow":
        return HOLE ** term.args[1], term.args[0]
    return make(term.op, *term.args[:-1], HOLE), term.args[-1]


def is_smooth_at(germs: Leading, f: Term, point: Term) -> bool:
    return germs.truth(substitute(regular(f, HOLE, True), {HOLE: point}))[0]


def tame(germs: Leading, term: Term) -> Theorem:
    """The function as an atom, if its argument does not grow and it is continuous where that goes."""
    f, u = as_function(term)
    equation = inside(lambda a: substitute(f, {HOLE: a}), germs.reduced(u))
    term = right(equation)
    u = as_function(term)[1]
    if germs.t not in u.free or germs.algebra.find(term):
        return equation
    lead = germs.lead(u, sharp=False)
    if lead.limit is None and not lead.monomial:
        bounds = germs.bounds(lead.unit, lead.known())
        low, high = ends_of(bounds)
        bounded(germs, term, [follows(within(low, u, high), bounds, lead.equation)])
        return equation
    limit = germs.continuous(f, germs.limit(u))
    atom = Atom(term, germs.fastest_in(u))
    atom.limit, atom.expansion = (
        revalued(limit, germs.reduced(value_of(limit))),
        cache(partial(_first, germs, atom)),
    )
    germs.algebra.add(atom)
    return equation


def folded(germs: Leading, u: Term) -> Theorem:
    """A short form of a term: a long one becomes its monomial times an atom, which opens if it must."""
    equation = germs.reduced(u)
    if germs.plan.by_classes and sum(map(len, germs.algebra.sides(right(equation)))) <= SHORT:
        return equation
    if (lead := germs.lead(u)).limit is None or germs.t not in lead.unit.free:
        return lead.equation
    size, unit = term_of(lead.monomial), lead.unit
    if unit.op != "div":
        return chain(lead.equation, inside(lambda a: size * a, _as_atom(germs, unit)))
    top, bottom = (
        _as_atom(germs, part) for part in unit.args
    )  # apart, so that opening one brings no divisor
    return chain(
        lead.equation,
        inside(lambda a: size * (a / unit.args[1]), top),
        inside(lambda a: size * (right(top) / a), bottom),
    )


def _as_atom(germs: Leading, form: Term) -> Theorem:
    if germs.t not in form.free or len(germs.algebra.sides(form)[0]) == 1:
        return itself(form)
    name = make("named", form, data="unit")
    limit = germs.along(unfold(name), germs.limit(form))
    germs.algebra.add(Atom(name, germs.fastest_in(form), limit=limit, expansion=partial(unfold, name)))
    return flipped(unfold(name))


def bounded(germs: Leading, term: Term, known: list[Theorem]) -> Theorem:
    germs.algebra.add(Atom(term, bounds=germs.bounds(term, known)))
    return itself(term)


def swinging(germs: Leading, term: Term, bounds: Theorem) -> Theorem:
    """That a new atom equals the term, which has these bounds."""
    name, (low, high) = make("named", term, data="theta"), ends_of(bounds)
    formula = implies(eq(A, B) & (C <= B) & (B <= D), (C <= A) & (A <= D))
    germs.algebra.add(Atom(name, bounds=law(formula, unfold(name), bounds, a=name, b=term, c=low, d=high)))
    return unfold(name)


def _about_its_limit(germs: Leading, u: Term) -> tuple[Theorem, Term]:
    centre = value_of(germs.limit(u))
    apart = at(compute(eq(A, B + (A - B))), a=u, b=centre)
    return chain(apart, inside(lambda a: centre + a, folded(germs, u - centre))), centre


def _first(germs: Leading, atom: Atom) -> Theorem:
    """The expansion about what is left of the argument when its fastest class vanishes."""
    f, u = as_function(atom.term)
    assert atom.rate is not None
    form, centre = germs.parted(u, atom.rate) if germs.plan.by_classes else _about_its_limit(germs, u)
    equation = inside(lambda a: substitute(f, {HOLE: a}), form)
    if right(form) is centre:
        if centre is u:
            raise Stuck
        return chain(equation, germs.rewrite(right(equation)))
    name = make("named", right(form), data="argument")  # so that no remainder multiplies it out
    equation = chain(equation, inside(lambda a: substitute(f, {HOLE: a}), flipped(unfold(name))))
    end, step = germs.limit(name), germs.limit(name - centre)

    def to_order(order: int) -> Theorem:
        if order > MAX_ORDER:
            raise Stuck
        try:
            value, limit = parts_of(germs.use(taylor(f, HOLE, order, end, step)))
        except RuleError as error:  # a function with no derivative in the language
            raise Stuck from error
        germs.algebra.add(
            Atom(right(limit), atom.rate, limit=limit, expansion=cache(partial(further, right(limit), order)))
        )
        return germs.granted(value)

    def further(remainder: Term, order: int) -> Theorem:
        longer, n = to_order(order + 1), order + 1
        value, (polynomial, rest) = longer.conclusion.args[0], right(longer).args
        known, coefficient = polynomial.args[0], polynomial.args[1].args[0].args[0]
        formula = implies(
            eq(A, B + C * D**n / factorial(n) + D**n * E),
            eq((A - B) * (1 / D) ** order, D * (C / factorial(n) + E)),
        )
        shorter = law(formula, longer, a=value, b=known, c=coefficient, d=right(step), e=rest.args[1])
        return chain(unfold(remainder), shorter, germs.rewrite(right(shorter)))

    first = to_order(1)
    return chain(equation, first, germs.rewrite(right(first)))
