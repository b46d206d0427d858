"""Proves that two constants are equal, which no enclosure can do unless both are rational.

Each function value is tied to simpler ones by axioms, until only polynomial arithmetic is left.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

from flint import arb, fmpq, fmpz

from verifier.catalogue.functions import ENTRIES
from verifier.intervals import enclosure
from verifier.kernel.enclosures.enclose import decide, enclose, precision
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.calculus import unique_root
from verifier.kernel.logical.deduction import modus_ponens
from verifier.kernel.logical.normal import Monomial, from_polynomial, normal, polynomial
from verifier.kernel.terms import ONE, PI, TRUE, UNARY, Term, make, num
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.numeric.rationals import as_fraction, is_moderate
from verifier.tactics.steps import (
    congruent,
    deduced,
    enclosed_under,
    eq,
    fact,
    open_subterms,
    parts_of,
    specialised,
)

__all__ = ["nearest_fraction", "prove_equal"]

BITS = 256
MAX_ATOMS = 120
_ANGLES = {2: "half", 3: "third", 4: "quarter", 6: "sixth"}


def prove_equal(left: Term, right: Term, budget: Budget) -> Theorem | None:
    goal = eq(left, right)
    if normal(goal) is TRUE:
        return compute(goal)
    atoms, facts = _atoms(left - right), list[Theorem]()
    arctangents = [atom.args[0] for atom in atoms if atom.op == "atan"]
    facts += [fact("atan-sum", x=x, y=y) for x, y in combinations(arctangents, 2)]
    facts += [f for a, b in ((left, right), (right, left)) if a.op == "root" for f in _root(a, b)]
    atoms += [atom for atom in _atoms(*(f.conclusion for f in facts)) if atom not in atoms]
    for atom in atoms:
        if len(atoms) > MAX_ATOMS or budget.spent:
            return None
        for theorem in _about(atom):
            claim = theorem.conclusion
            premise = enclosed_under(claim.args[0], [], (BITS, 64)) if claim.op == "implies" else None
            facts.append(modus_ponens(theorem, premise) if premise else theorem)
            atoms += [new for new in _atoms(facts[-1].conclusion) if new not in atoms]
    for a, b in combinations(atoms, 2):
        if a.op == b.op and a.op in UNARY and decide(eq(a.args[0], b.args[0]), BITS, 64) is not False:
            facts += congruent(a, b)
    if proof := deduced(goal, facts, "linear", min(budget.left, 2)):
        return proof
    for atom in atoms:  # bounds tell one root of a polynomial from another, but they slow Z3 down
        if (value := enclosure(atom)).sign and is_moderate(value.hi):
            low, high = sorted(Fraction(f"{float(value.hi) * scale:.4g}") for scale in (0.998, 1.002))
            facts += filter(None, [enclosed_under((low < atom) & (atom < high), [])])
    return deduced(goal, facts, "real", min(budget.left, 2))


def nearest_fraction(term: Term) -> Fraction | None:
    """A short fraction that enclosures cannot tell from the constant."""
    value = enclosure(term, bits=BITS)
    with precision(BITS):
        if not (value.hi - value.lo < arb(2) ** (-BITS // 2) and abs(value).hi < 2**BITS):
            return None
        guess = as_fraction(value.hi) if abs(value).hi > arb(2) ** -BITS else Fraction(0)
    guess = guess.limit_denominator(10**9)
    return None if decide(eq(term, guess), BITS, 64) is False else guess


def _atoms(*terms: Term) -> list[Term]:
    found = open_subterms(*map(normal, terms))
    return [t for t in found if t.op in (*UNARY, "root", "pi") or (t.op == "pow" and _is_atom(t))]


def _is_atom(term: Term) -> bool:
    return ((term, 1),) in polynomial(term)


def _about(atom: Term) -> Iterator[Theorem]:
    if (exact := enclosure(atom, bits=BITS).exact) is not None:
        yield enclose(eq(atom, as_fraction(exact)), BITS)
    elif atom.op == "root":
        guess = nearest_fraction(atom)
        yield from _root(atom, atom if guess is None else num(guess))
    elif atom.op == "pow":
        base, exponent = atom.args
        index = exponent.data.denominator if exponent.op == "num" else 0
        yield fact("power-of-power" if 1 < index <= 60 else "power-by-exp", x=base, y=exponent, z=index)
    elif atom.op in UNARY:
        op, (u,) = atom.op, atom.args
        unit = PI if op in ("sin", "cos") and u.op != "num" else ONE
        multiple = nearest_fraction(u / unit)
        if multiple is not None and normal(multiple * unit) is not u:
            yield from congruent(atom, make(op, multiple * unit))
        if ENTRIES[op].rewrite:
            yield fact(ENTRIES[op].rewrite, x=u)
        elif op in _EXPANSIONS and polynomial(u):
            yield from _EXPANSIONS[op](u)
        elif op == "gamma" and u.op == "num":
            yield fact("gamma-step", x=u.data - 1) if u.data > 1 else fact("gamma-half")
        elif op == "erf" and enclosure(u).sign < 0:
            yield fact("erf-odd", x=-u)


def _root(root: Term, value: Term) -> Iterator[Theorem]:
    if posed := enclosed_under(make("wellposed", root), [], (BITS, 64)):
        yield specialised(modus_ponens(parts_of(unique_root(root))[1], posed), value)


def _leading(u: Term) -> tuple[Fraction, Monomial, Term, Term]:
    """The coefficient and factors of one summand of u, that summand, and the rest."""
    monomial, coefficient = next(iter(polynomial(u).items()))
    first = from_polynomial({monomial: coefficient})
    return as_fraction(coefficient), monomial, first, normal(u - first)


def _without(monomial: Monomial, coefficient: Fraction, position: int) -> Term:
    return coefficient * from_polynomial({monomial[:position] + monomial[position + 1 :]: fmpq(1)})


def _exponential(u: Term) -> Iterator[Theorem]:
    coefficient, monomial, first, rest = _leading(u)
    logs = [i for i, (atom, power) in enumerate(monomial) if atom.op == "log" and power == 1]
    if first is not u:
        yield fact("exp-sum", x=first, y=rest)
    elif logs:
        yield fact("power-by-exp", x=monomial[logs[0]][0].args[0], y=_without(monomial, coefficient, logs[0]))
    elif coefficient != 1:
        yield fact("exp-power", x=u / coefficient, y=coefficient)


def _logarithm(u: Term) -> Iterator[Theorem]:
    coefficient, monomial, first, _ = _leading(u)
    if first is not u or coefficient < 0:
        return
    if not monomial and coefficient.denominator > 1:
        yield fact("log-quotient", x=coefficient.numerator, y=coefficient.denominator)
    elif not monomial:
        factor, times = fmpz(coefficient.numerator).factor_smooth(16)[0]
        prime = int(factor)
        yield fact("log-product", x=prime**times, y=coefficient / prime**times)
        yield fact("log-power", x=prime, y=times)
    elif not _is_atom(u) or coefficient != 1:
        atom, power = monomial[0]
        yield fact("log-product", x=atom**power, y=_without(monomial, coefficient, 0))
        yield fact("log-power", x=atom, y=power)
    elif u.op == "exp":
        yield fact("log-exp", x=u.args[0])
    elif u.op in ("pow", "div"):
        yield fact("log-power" if u.op == "pow" else "log-quotient", x=u.args[0], y=u.args[1])
    elif u.op == "sqrt":
        yield fact("sqrt-as-power", x=u.args[0])
        yield fact("log-power", x=u.args[0], y=Fraction(1, 2))


def _angle(u: Term) -> Iterator[Theorem]:
    c, monomial, first, rest = _leading(u)
    of_pi = monomial == ((PI, 1),)
    if first is u and c < 0:
        yield from (fact("sin-odd", x=-u), fact("cos-even", x=-u))
        return
    if first is u and of_pi and c.numerator == 1 and c.denominator in _ANGLES:
        yield from (fact(f"{op}-{_ANGLES[c.denominator]}-pi", x=u) for op in ("sin", "cos"))
        return
    yield fact("pythagoras", x=u)
    if u.op == "atan":
        yield fact("tan-atan", x=u.args[0])
    if first is u:
        step = Fraction(1, 2) if of_pi and c > Fraction(1, 2) else Fraction(1, c.denominator)
        if c > step:
            first = u / c * (step * max(1, c / step // 2))
            rest = u - first
        elif of_pi:
            rest = u if c.denominator in (8, 12) else PI / 2 - u
        else:
            return
    yield from (fact(f"{op}-sum", x=first, y=rest) for op in ("sin", "cos"))


def _arctangent(u: Term) -> Iterator[Theorem]:
    if (turn := nearest_fraction(make("atan", u) / PI)) is not None:
        yield fact("atan-tan", x=turn * PI)
    elif enclosure(u).sign < 0:
        yield fact("atan-odd", x=-u)
    elif decide(u > 1, BITS, 64):
        yield fact("atan-reciprocal", x=u)


_EXPANSIONS = {"exp": _exponential, "log": _logarithm, "sin": _angle, "cos": _angle, "atan": _arctangent}
