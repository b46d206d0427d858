"""Functions at infinity and at their singular points, from the identities and bounds in their records."""

from collections.abc import Callable

from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import LIMIT, ONE, OO, ZERO, Operand, Term, make
from verifier.kernel.theorem import Theorem
from verifier.language import exp, log
from verifier.tactics.asymptotics.equations import HOLE, A, B, C, D, E, chain, inside, law, right
from verifier.tactics.asymptotics.leading import Leading, within
from verifier.tactics.asymptotics.tail import Stuck, value_of
from verifier.tactics.asymptotics.tangents import END, START, between_tangents
from verifier.tactics.asymptotics.taylor import as_function, folded, is_smooth_at, swinging, tame
from verifier.tactics.rational import collected
from verifier.tactics.steps import at, eq, fact, follows, implies, open_subterms, parts_of

Use = tuple[str, dict[str, Operand]]  # a fact, with {} for the order of a series, and its variables
Facts = Callable[..., list[Use]]  # from a function's arguments


def _plain(*names: str) -> Facts:
    """Facts in which x is the argument, and y the order or shape."""
    return lambda *args: [(name, {"x": args[-1], "y": args[0]}) for name in names]


def _polygamma(n: Term, u: Term) -> list[Use]:
    name = {ZERO: "digamma-definition", ONE: "trigamma-series-{}"}.get(n, "polygamma-bounds")
    return [(name, {"x": u, "n": n})] if n.integer else []


def _uppergamma(s: Term, u: Term) -> list[Use]:
    """A small numeral shape comes down to one that the exponential integral covers."""
    if s.op == "num" and 1 <= s.data <= 12:
        return [("uppergamma-step", {"x": u, "y": normal(s - 1)})]
    return [
        ("uppergamma-far" if s.free else "uppergamma-large", {"x": u, "y": s}),
        ("expint-by-gamma", {"x": u, "y": normal(1 - s)}),
    ]


# The first fact whose condition holds is solved for the function's value.
AT_INFINITY: dict[str, Facts] = {
    "atan": lambda u: [("atan-reciprocal", {"x": u})],
    "erfc": _plain("erfc-series-{}"),
    "loggamma": _plain("loggamma-series-{}"),
    "digamma": _plain("digamma-series-{}"),
    "polygamma": _polygamma,
    "zeta": _plain("zeta-tail"),
    "Ei": _plain("ei-large"),
    "expint": _plain("expint-series-{}", "expint-by-gamma"),
    "lowergamma": _plain("gamma-parts"),
    "uppergamma": _uppergamma,
    "besseli": _plain("besseli-large"),
    "besseli0": _plain("besseli-zero"),
    "besselk": _plain("besselk-large"),
    "LambertW": _plain("lambertw-large"),
}
AT_MINUS_INFINITY: dict[str, Facts] = {
    "atan": lambda u: [("atan-odd", {"x": -u})],
    "erf": lambda u: [("erf-odd", {"x": -u})],
    "erfc": _plain("erfc-complement"),
    "Ei": _plain("ei-negative"),
}
AT_A_SINGULARITY: dict[str, Facts] = {
    "gamma": _plain("gamma-step", "gamma-reflection"),
    "polygamma": lambda n, u: [("polygamma-step", {"x": u, "n": n})] if n.integer else [],
    "zeta": _plain("zeta-pole"),
    "Ei": _plain("ei-small", "ei-negative"),
    "expint": _plain("expint-small", "expint-by-gamma"),
    "lowergamma": _plain("lowergamma-small"),
    "uppergamma": lambda s, u: (
        [("expint-by-gamma", {"x": u, "y": ONE})]
        if s is ZERO
        else _plain("gamma-parts", "uppergamma-step")(s, u)
    ),
    "besseli": _plain("besseli-small"),
    "besselk": _plain("besselk-log", "besselk-one-log", "besselk-small", "besselk-half"),
    "erfcinv": _plain("erfcinv-small"),
}


def of_function(germs: Leading, term: Term) -> Theorem:
    """One step for any function with a record."""
    if any(germs.t in a.free for a in term.args[:-1]):
        return _by_definition(term)
    f, u = as_function(term)
    lead = germs.lead(u, sharp=False)
    if lead.limit is None and germs.order(lead.monomial) <= 0:
        return tame(germs, term)
    end = value_of(germs.limit(u))
    if end.sort != LIMIT and is_smooth_at(germs, f, end):
        return tame(germs, term)
    if end is OO and term.op == "gamma":
        return _gamma_by_its_log(germs, u)
    if end is OO and (near := _by_tangents(germs, term)):
        return near
    table = AT_INFINITY if end is OO else AT_MINUS_INFINITY if end.sort == LIMIT else AT_A_SINGULARITY
    equation = inside(lambda a: make(term.op, *term.args[:-1], a), folded(germs, u))
    for name, values in table[term.op](*right(equation).args) if term.op in table else ():
        germs.truncated |= "{}" in name
        if step := _by_fact(germs, right(equation), fact(name.format(germs.plan.series_order), **values)):
            return chain(equation, step)
    return (
        tame(germs, term) if end.sort != LIMIT and not FUNCTIONS[term.op].definition else _by_definition(term)
    )


def _by_definition(term: Term) -> Theorem:
    if not FUNCTIONS[term.op].definition:
        raise Stuck
    return fact(f"{term.op.lower()}-definition", **dict(zip("xy", term.args, strict=False)))


def _gamma_by_its_log(germs: Leading, u: Term) -> Theorem:
    gamma, loggamma = make("gamma", u), make("loggamma", u)
    positive = germs.establish(u > 0)
    named = follows(eq(log(gamma), loggamma), _by_definition(loggamma), positive)
    undone = follows(
        eq(gamma, exp(log(gamma))), fact("exp-log", x=gamma), fact("gamma-positive", x=u), positive
    )
    return chain(undone, inside(exp, named))


def _by_tangents(germs: Leading, term: Term) -> Theorem | None:
    """A series cannot see a shift that is smaller than all its terms, but the slopes at the two ends can."""
    f, u = as_function(term)
    if germs.sloping or term.op not in AT_INFINITY or not FUNCTIONS[term.op].slope:
        return None
    fastest = germs.fastest_in(right(germs.reduced(u)))
    if fastest is None or germs.order(germs.lead(u, sharp=False).monomial, fastest):
        return None
    form, centre = germs.parted(u, fastest)
    if right(form) is centre or (tangents := between_tangents(f, germs.scope)) is None:
        return None
    bounds = germs.use(at(tangents, **{START.name: centre, END.name: u}))
    germs.sloping = True
    try:
        for end in (u, centre):
            germs.rewrite(substitute(derivative(f, HOLE), {HOLE: end}))
    finally:
        germs.sloping = False
    return _solved(germs, term, _between(germs, bounds))


def _by_fact(germs: Leading, term: Term, theorem: Theorem) -> Theorem | None:
    """The term's value from an equation, or a pair of strict bounds, that is linear in it."""
    claim = theorem.conclusion
    if normal(term) not in open_subterms(normal(claim)):
        return None
    if claim.op == "implies":
        if not germs.truth(claim.args[0])[0]:
            return None
        theorem = germs.use(theorem)
    first = parts_of(theorem)[0]
    return _solved(germs, term, first if first.conclusion.op == "eq" else _between(germs, theorem))


def _between(germs: Leading, bounds: Theorem) -> Theorem:
    """From value > low and value < high, or the weak forms, infer value = low + theta*(high - low)."""
    above, below = bounds.conclusion.args
    (value, low), high = above.args, below.args[1]
    share, values = (value - low) / (high - low), {"a": value, "b": low, "c": high}
    known, general = make(above.op, A, B) & make(below.op, A, C), (A - B) / (C - B)
    named = swinging(germs, share, law(implies(known, within(0, general, 1)), bounds, **values))
    formula = implies(known & eq(D, general), eq(A, B + D * (C - B)))
    return law(formula, bounds, named, **values, d=named.conclusion.args[0])


def _solved(germs: Leading, term: Term, equation: Theorem) -> Theorem:
    left, other = equation.conclusion.args
    parts = collected(left - other, lambda atom: atom is normal(term))
    slope, rest = parts[((normal(term), 1),)], parts.get((), ZERO)
    formula = implies(eq(A, B) & eq(A - B, C * D + E) & make("ne", C, 0), eq(D, -E / C))
    premises = equation, compute(eq(left - other, slope * term + rest)), germs.establish(make("ne", slope, 0))
    return law(formula, *premises, a=left, b=other, c=slope, d=term, e=rest)
