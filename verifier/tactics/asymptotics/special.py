"""Functions at infinity and at their singular points, from the identities and bounds in their records."""

from collections.abc import Callable

from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import LIMIT, ONE, OO, ZERO, Operand, Term, make
from verifier.kernel.theorem import Theorem
from verifier.language import exp, log
from verifier.tactics.asymptotics.equations import A, B, C, D, E, chain, inside, law, right
from verifier.tactics.asymptotics.leading import Leading
from verifier.tactics.asymptotics.tail import Stuck, value_of
from verifier.tactics.asymptotics.taylor import as_function, is_smooth_at, swinging, tame
from verifier.tactics.rational import collected
from verifier.tactics.steps import eq, fact, follows, implies, open_subterms, parts_of

Use = tuple[str, dict[str, Operand]]  # a fact, with {} for the order of a series, and its variables
Facts = Callable[..., list[Use]]  # from a function's arguments


def _plain(*names: str) -> Facts:
    """Facts in which x is the argument, and y the order or shape."""
    return lambda *args: [(name, {"x": args[-1], "y": args[0]}) for name in names]


def _polygamma(*names: str) -> Facts:
    def uses(n: Term, u: Term) -> list[Use]:
        usable = (
            ["digamma-definition"] if n is ZERO else [name for name in names if n is ONE or "tri" not in name]
        )
        return [(name, {"x": u, "n": n}) for name in usable] if n.integer else []

    return uses


# The first fact whose condition holds is solved for the function's value.
AT_INFINITY: dict[str, Facts] = {
    "atan": lambda u: [("atan-reciprocal", {"x": u})],
    "erfc": _plain("erfc-series-{}"),
    "loggamma": _plain("loggamma-series-{}"),
    "digamma": _plain("digamma-series-{}"),
    "polygamma": _polygamma("trigamma-series-{}", "polygamma-bounds"),
    "zeta": _plain("zeta-tail"),
    "Ei": _plain("ei-large"),
    "expint": _plain("expint-series-{}", "expint-by-gamma"),
    "lowergamma": _plain("gamma-parts"),
    "uppergamma": lambda s, u: [
        *([("uppergamma-step", {"x": u, "y": normal(s - 1)})] if s.op == "num" and 1 <= s.data <= 12 else []),
        ("uppergamma-large", {"x": u, "y": s}),
        *([("expint-by-gamma", {"x": u, "y": normal(1 - s)})] if s is not ONE else []),
    ],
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
    "gamma": _plain("gamma-recurrence"),
    "digamma": _plain("digamma-step"),
    "polygamma": _polygamma("polygamma-step"),
    "zeta": _plain("zeta-pole", "zeta-pole-left"),
    "Ei": _plain("ei-small", "ei-negative"),
    "expint": _plain("expint-small", "expint-by-gamma"),
    "lowergamma": _plain("lowergamma-small"),
    "uppergamma": lambda s, u: (
        [("gamma-parts", {"x": u, "y": s}), ("uppergamma-step", {"x": u, "y": s})][: 1 if s is ZERO else 2]
        + [("expint-by-gamma", {"x": u, "y": ONE})]
    ),
    "besseli": _plain("besseli-small"),
    "besselk": _plain("besselk-log"),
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
    if end is OO and term.op == "loggamma" and (near := _loggamma_near(germs, term)):
        return near
    table = AT_INFINITY if end is OO else AT_MINUS_INFINITY if end.sort == LIMIT else AT_A_SINGULARITY
    equation = inside(lambda a: make(term.op, *term.args[:-1], a), germs.reduced(u))
    for name, values in table[term.op](*right(equation).args) if term.op in table else ():
        germs.truncated |= "{}" in name
        if step := _by_fact(germs, right(equation), fact(name.format(germs.series_order), **values)):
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


def _loggamma_near(germs: Leading, term: Term) -> Theorem | None:
    """Stirling's series cannot see a shift that is smaller than every power, but the tangents can."""
    u = right(germs.reduced(term.args[0]))
    rates = {atom.rate for atom in germs.algebra.atoms_in(u)}
    fastest = next(rate for rate in germs.rates if rate in rates)
    if germs.order(germs.lead(u, sharp=False).monomial, fastest):
        return None
    form, centre = germs.parted(term.args[0], fastest)
    if right(form) is centre:
        return None
    return _by_fact(germs, term, fact("loggamma-tangents", x=centre, y=term.args[0]))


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
    (value, low), (_, high) = (part.args for part in bounds.conclusion.args)
    share, values = (value - low) / (high - low), {"a": value, "b": low, "c": high}
    known, general = (A > B) & (A < C), (A - B) / (C - B)
    named = swinging(germs, share, law(implies(known, (0 <= general) & (general <= 1)), bounds, **values))
    formula = implies(known & eq(D, general), eq(A, B + D * (C - B)))
    return law(formula, bounds, named, **values, d=named.conclusion.args[0])


def _solved(germs: Leading, term: Term, equation: Theorem) -> Theorem:
    left, other = equation.conclusion.args
    parts = collected(left - other, lambda atom: atom is normal(term))
    slope, rest = parts[((normal(term), 1),)], parts.get((), ZERO)
    formula = implies(eq(A, B) & eq(A - B, C * D + E) & make("ne", C, 0), eq(D, -E / C))
    premises = equation, compute(eq(left - other, slope * term + rest)), germs.establish(make("ne", slope, 0))
    return law(formula, *premises, a=left, b=other, c=slope, d=term, e=rest)
