"""The limit of a primitive at an end of its range.

One expansion of the whole would have to order rates that the hypotheses leave unordered, as in
exp(-a*x) + exp(-b*x). So the summands, and the special functions in them, are taken one by one first.
"""

from verifier.kernel.approach import eventually, tends
from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import assume, instantiate, modus_ponens
from verifier.kernel.logical.limits import change_of_variable, eventual, limit_laws
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh
from verifier.kernel.terms import LIMIT, ONE, TRUE, ZERO, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics import find_limit
from verifier.tactics.integration.shapes import Reader, added, raised, times
from verifier.tactics.limit_lemmas import squeeze
from verifier.tactics.rational import collected, product_of
from verifier.tactics.steps import as_stated, at, fact, follows, identity, implies, supposing
from verifier.tactics.symbolic.proof_state import Scope

_A, _B, _P = map(var, "abp")
_ELEMENTARY = ("exp", "log", "sqrt", "sin", "cos", "tan", "abs")


def limit_of(way: Term, scope: Scope) -> Theorem | None:
    """What the body of a one-sided `tends` tends to."""
    if way.args[2].sort == LIMIT:
        return _by_summands(way, scope) or find_limit(way, scope)
    return find_limit(way, scope) or _by_summands(way, scope)


def _finite(theorem: Theorem | None) -> Theorem | None:
    return theorem if theorem and theorem.conclusion.args[3].sort != LIMIT else None


def _by_summands(way: Term, scope: Scope) -> Theorem | None:
    x, known, summands, values = way.args[0], list[Theorem](), [], []
    parts = collected(way.args[1], lambda atom: x in atom.free)
    if not any(atom.op in FUNCTIONS and atom.op != "log" for monomial in parts for atom, _ in monomial):
        return None
    for monomial, constant in parts.items():
        special = [(limit, k) for atom, k in monomial if (limit := _of_special(way, atom, scope))]
        done = [limit.conclusion.args[1] for limit, _ in special]
        rest = product_of((atom, k) for atom, k in monomial if atom not in done)
        if rest is not ONE:
            if plain := _decaying(way, rest, scope) or _finite(find_limit(tends(way, rest, 0), scope)):
                special.append((plain, 1))
            elif special and (plain := _finite(find_limit(tends(way, product_of(monomial), 0), scope))):
                special = [(plain, 1)]
            else:
                return None
        known += [limit for limit, _ in special]
        summands.append(times(constant, product_of((limit.conclusion.args[1], k) for limit, k in special)))
        values.append(times(constant, product_of((limit.conclusion.args[3], k) for limit, k in special)))
    value = normal(added(values))
    law = limit_laws(tends(way, added(summands), value), tuple(known))
    return as_stated(modus_ponens(law, compute(TRUE)), tends(way, way.args[1], value))


def _of_special(way: Term, atom: Term, scope: Scope) -> Theorem | None:
    """A function that has a finite limit at the infinity to which its argument goes."""
    if (
        atom.op not in FUNCTIONS
        or atom.op in _ELEMENTARY
        or any(way.args[0] in a.free for a in atom.args[:-1])
    ):
        return None
    inner = find_limit(tends(way, atom.args[-1], 0), scope)
    if inner is None or (end := inner.conclusion.args[3]).sort != LIMIT:
        return None
    y = fresh(var("y"), [atom, *scope.formulas])
    claim = make("tends", y, make(atom.op, *atom.args[:-1], y), end, 0, data="")
    outer = _finite(find_limit(claim, scope))
    return outer and modus_ponens(change_of_variable(outer, inner), eventual(way, compute(TRUE), ()))


def _decaying(way: Term, product: Term, scope: Scope) -> Theorem | None:
    """p*exp(u) tends to 0, by comparison with p*exp(v), where v is half of the leading term of u."""
    x, _, end = way.args[:3]
    exponential = next(
        (
            a
            for monomial in collected(product, lambda a: True)
            for a, k in monomial
            if a.op == "exp" and k == 1
        ),
        None,
    )
    if exponential is None or end.sort != LIMIT:
        return None
    (u,), reader = exponential.args, Reader(x, scope.sign)
    growth = reader.polynomial(u, 4) or [ZERO]
    degree = max((k for k, c in enumerate(growth) if c is not ZERO), default=0)
    size = raised(x if end.op == "oo" else -x, degree)
    rate = normal(-growth[degree] / 2 * (1 if end.op == "oo" else (-1) ** degree))
    if not degree or scope.sign(rate) <= 0 or (positive := scope.prove(rate > 0)) is None:
        return None
    p = product_of(
        (a, k) for monomial in collected(product, lambda a: True) for a, k in monomial if a is not exponential
    )
    c = fresh(var("c"), [way, x, product, *scope.formulas])
    general = find_limit(tends(way, p * make("exp", -c * size), 0), scope.given(c > 0))
    below = scope.prove(eventually(way, u <= -rate * size))
    if general is None or below is None or general.conclusion.args[3] is not ZERO:
        return None
    larger = modus_ponens(instantiate(supposing(c > 0, general), ((c, rate),)), positive)
    law = squeeze(larger, product)
    sizes = {"a": exponential, "b": make("exp", -rate * size), "p": p}
    rising = fact("exp-increasing", x=-rate * size, y=u), fact("exp-positive", x=u)
    ordered = follows(
        (sizes["a"] > 0) & (sizes["a"] <= sizes["b"]), *rising, assume(below.conclusion.args[1])
    )
    nearer = at(identity(implies((_A > 0) & (_A <= _B), abs(_P * _A) <= abs(_P * _B))), **sizes)
    return modus_ponens(law, eventual(way, modus_ponens(nearer, ordered), (below,)))
