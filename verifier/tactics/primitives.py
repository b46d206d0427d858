"""Guesses at antiderivatives and at partial sums. The kernel checks whichever is used."""

from functools import lru_cache
from math import perm
from typing import Any
from weakref import WeakKeyDictionary

from flint import fmpq

from verifier.kernel.enclosures.enclose import assuming, precision
from verifier.kernel.errors import VerifierError
from verifier.kernel.interval import Interval
from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.normal import balanced, from_polynomial, normal, polynomial
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import BINDERS, ZERO, Term, in_range, make, subterms
from verifier.limits.budget import Budget
from verifier.limits.watchdog import TimeUp, alarm
from verifier.syntax import from_sympy, to_sympy
from verifier.tactics.antidifferences import MAX_DEGREE, elementary_antidifference
from verifier.tactics.rational import collected
from verifier.tactics.steps import open_subterms, replace

__all__ = ["primitives"]


MAX_SECONDS = 1.5
_too_slow: WeakKeyDictionary[Term, float] = WeakKeyDictionary()  # the time that was not enough for a body


def primitives(total: Term, given: Term, budget: Budget) -> list[Term]:
    """Functions whose derivative, or sequences whose difference, may be the body of an integral or series."""
    t = fresh(total.args[0], [total, given])
    where = given & in_range(total, t)
    body = _on_one_branch(total, t, given)
    if any(part.op in BINDERS or part.op in ("call", "floor") for part in subterms(body)):
        return []
    if t.integer and (partial_sum := elementary_antidifference(body, t)) is not None:
        return [make("lambda", t, _by_monomials(partial_sum - body, t), data="")]
    if not t.integer and (area := _by_parts(body, t)) is not None:
        return [make("lambda", t, _by_monomials(area, t), data="")]
    import sympy  # noqa: F401 (loaded before the alarm is set)

    seconds = min(budget.left / 2, MAX_SECONDS)
    if seconds < 2 * _too_slow.get(body, 0):
        return []
    try:
        with alarm(seconds):  # SymPy has no time limit of its own
            guesses = _guesses(body, t)
    except TimeUp:
        _too_slow[body] = seconds
        return []
    return [make("lambda", t, _with_real_logs(guess, where), data="") for guess in guesses]


def _by_parts(body: Term, t: Term) -> Term | None:
    """For powers of t times exponentials of multiples of it, which are common and take SymPy long."""
    area = ZERO
    for monomial, coefficient in polynomial(body).items():
        degree = dict(monomial).get(t, 0)
        moving = [(atom, power) for atom, power in monomial if t in atom.free and atom is not t]
        if degree > MAX_DEGREE or any(atom.op != "exp" for atom, _ in moving):
            return None
        try:
            rate = normal(sum((power * derivative(atom.args[0], t) for atom, power in moving), ZERO))
        except VerifierError:
            return None
        if t in rate.free or (moving and rate is ZERO):
            return None
        rest = from_polynomial({tuple(factor for factor in monomial if factor[0] is not t): coefficient})
        if not moving:
            area += rest * t ** (degree + 1) / (degree + 1)
        for k in range(degree + 1) if moving else ():
            area += (-1) ** k * perm(degree, k) * t ** (degree - k) / rate ** (k + 1) * rest
    return area


@lru_cache(maxsize=256)
def _guesses(body: Term, t: Term) -> list[Term]:
    import sympy
    from sympy.concrete.gosper import gosper_term

    try:
        f, x = to_sympy(body), to_sympy(t)
        if not t.integer and _has_no_primitive(f, x):
            return []
        found = (
            (gosper_term(f, x) * f).powsimp().factor() if t.integer else sympy.integrate(f, x, conds="none")
        )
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


def _on_one_branch(total: Term, t: Term, given: Term) -> Term:
    """The body, with the branches of abs, min and max that are taken at some point inside the range."""
    body, images = body_at(total, t), dict[Term, Term]()
    with precision(64):
        if (scope := assuming(given, 16)) is None:
            return body
        point = scope.allowed(t, in_range(total, t)).halves()[0].halves()[1].halves()[0].hi
        there = scope.bind(t, Interval(point, point))
        for part in open_subterms(body):
            if part.op in ("abs", "min", "max"):
                a, b = (part.args[0], -part.args[0]) if part.op == "abs" else part.args
                if (larger := there(a >= b)) is not None:
                    images[part] = replace(a if larger == (part.op != "min") else b, images)
    return replace(body, images)


def _with_real_logs(term: Term, where: Term) -> Term:
    """SymPy writes log(u) for log(abs(u))."""
    with precision(64):
        scope = assuming(where, 16)
        logs = [part for part in open_subterms(term) if part.op == "log"]
        negative = [part for part in logs if scope is not None and scope(part.args[0]).hi <= 0]
    return replace(term, {part: make("log", -part.args[0]) for part in negative})
