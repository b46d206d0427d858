"""Guesses at antiderivatives and at partial sums. The kernel checks whichever is used."""

from functools import lru_cache
from typing import Any
from weakref import WeakKeyDictionary

from flint import fmpq

from verifier.kernel.logical.normal import balanced, from_polynomial
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import BINDERS, ZERO, Term, in_range, make, subterms
from verifier.limits.budget import Budget
from verifier.limits.watchdog import TimeUp, alarm
from verifier.syntax import from_sympy, to_sympy
from verifier.tactics.antidifferences import elementary_antidifference
from verifier.tactics.integration.antiderivatives import antiderivative, with_real_logs
from verifier.tactics.integration.shapes import Reader
from verifier.tactics.rational import collected
from verifier.tactics.samples import draw
from verifier.tactics.steps import conjuncts, variables_of

__all__ = ["primitives"]


MAX_SECONDS = 1.5
_too_slow: WeakKeyDictionary[Term, float] = WeakKeyDictionary()  # the time that was not enough for a body


def primitives(total: Term, given: Term, budget: Budget) -> list[Term]:
    """Functions whose derivative, or sequences whose difference, may be the body of an integral or series."""
    t = fresh(total.args[0], [total, given])
    body, where = body_at(total, t), conjuncts(given & in_range(total, t))
    samples = draw(where, variables_of(*where, body, t), 0)
    reader = Reader(t, lambda term: sum(samples.signs(term)))
    found = own_primitives(body, reader, budget) or proposed_primitives(body, reader, budget)
    return [make("lambda", t, primitive, data="") for primitive in found]


def own_primitives(body: Term, reader: Reader, budget: Budget) -> list[Term]:
    """Those of the common forms, which need no SymPy."""
    t = reader.x
    if not _is_smooth(body, t):
        return []
    if t.integer:
        partial_sum = elementary_antidifference(body, t)
        return [] if partial_sum is None else [_by_monomials(partial_sum - body, t)]
    return list(filter(None, [antiderivative(body, reader, budget)]))


def proposed_primitives(body: Term, reader: Reader, budget: Budget) -> list[Term]:
    """SymPy's, if it is quick enough."""
    t = reader.x
    if not _is_smooth(body, t) or any(part.op in (*BINDERS, "call") for part in subterms(body)):
        return []
    signs = tuple((v, reader.sign(v)) for v in variables_of(body) if v is not t and not t.integer)
    if min(budget.left, MAX_SECONDS) < 2 * _too_slow.get(body, 0.05):
        return []
    import sympy  # noqa: F401 (loaded before the alarm is set)

    seconds = min(budget.left, MAX_SECONDS)
    try:
        with alarm(seconds):  # SymPy has no time limit of its own
            guesses = _guesses(body, t, signs)
    except TimeUp:
        _too_slow[body] = seconds
        return []
    return [with_real_logs(guess, reader) for guess in guesses]


def _is_smooth(body: Term, t: Term) -> bool:
    return not any(t in part.free and part.op in (*BINDERS, "call", "floor") for part in subterms(body))


@lru_cache(maxsize=256)
def _guesses(body: Term, t: Term, signs: tuple[tuple[Term, int], ...]) -> list[Term]:
    import sympy
    from sympy.concrete.gosper import gosper_term

    try:
        signed = {to_sympy(v): sign * sympy.Dummy(positive=True) for v, sign in signs if sign}
        f, x = to_sympy(body).doit().subs(signed), to_sympy(t)
        if not t.integer and _has_no_primitive(f, x):
            return []
        found = (
            (gosper_term(f, x) * f).powsimp().factor() if t.integer else sympy.integrate(f, x, conds="none")
        )
        found = found.subs({image.free_symbols.pop(): v * sympy.sign(image) for v, image in signed.items()})
        found = found.replace(sympy.Piecewise, lambda *pieces: _generic(pieces))
        found = found.replace(sympy.asin, lambda u: sympy.atan(u / sympy.sqrt(1 - u**2)))
        found = found.replace(sympy.asinh, lambda u: sympy.log(u + sympy.sqrt(1 + u**2)))
        if found.has(sympy.Integral):
            return []
        forms = found, sympy.logcombine(found, force=True)
        return list(dict.fromkeys(_separated(form, x) for form in forms))
    except Exception:  # SymPy fails in many ways, or uses a function that the language lacks
        return []


def _has_no_primitive(f: Any, x: Any) -> bool:
    """Risch's algorithm says at once that none is elementary, and no exponent could give erf or a gamma."""
    import sympy
    from sympy.integrals.risch import NonElementaryIntegral, risch_integrate

    if any(power.args[0].diff(x).has(x) for power in f.atoms(sympy.exp)) or not f.has(sympy.exp, sympy.log):
        return False
    try:
        return bool(risch_integrate(f, x).has(NonElementaryIntegral))
    except NotImplementedError:
        return False


def _generic(pieces: Any) -> Any:
    """The branch for all but special values of the parameters."""
    return next((value for value, condition in pieces if not condition.is_Equality), pieces[-1][0])


def _separated(expression: Any, x: Any) -> Term:
    """As constants times simple functions of x, in which the kernel can see the limits."""
    import sympy

    def apart(u: Any) -> Any:
        return sympy.apart(u, x) if u.is_rational_function(x) else u

    expression = apart(expression.replace(sympy.log, lambda u: sympy.log(apart(u))))
    summands = sympy.Add.make_args(sympy.expand_mul(expression, deep=False))
    factors = [sympy.powsimp(sympy.factor_terms(part)).as_independent(x, as_Add=False) for part in summands]
    varying = [from_sympy(constant) * from_sympy(rest) for constant, rest in factors if rest.has(x)]
    return balanced("add", varying or [ZERO])


def _by_monomials(term: Term, t: Term) -> Term:
    """The same separation, in the term's own spelling."""
    parts = collected(term, lambda atom: t in atom.free)
    summands = [constant * from_polynomial({m: fmpq(1)}) for m, constant in parts.items() if m]
    return balanced("add", summands or [ZERO])
