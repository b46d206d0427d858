"""Gosper's algorithm with parameters, which is also Zeilberger's. Its answers are guesses."""

from collections.abc import Sequence
from functools import reduce
from math import prod
from typing import Any, NamedTuple

from flint import fmpq_mpoly_ctx

from verifier.kernel.logical.normal import polynomial
from verifier.kernel.terms import Term
from verifier.tactics.rational import Factored, as_term, atoms_in, factorise
from verifier.tactics.summation.hypergeometric import neat

MAX_DEGREE, MAX_DISPERSION, MAX_TERMS = 32, 24, 2000
Poly = Any  # FLINT's, with the index for its first variable


class Certificate(NamedTuple):
    """The sum of coefficient * weight * H(k) is G(k + 1) - G(k), where G is `multiplier` * H."""

    coefficients: list[Term]  # free of the index, and polynomial
    multiplier: Term


def certificate(ratio: Term, weights: Sequence[Term], k: Term) -> Certificate | None:
    """For H(k + 1) = ratio * H(k), and rational weights. The last coefficient is not 0."""
    forms = [form for term in (ratio, *weights) if (form := factorise(term))]
    if len(forms) <= len(weights) or not forms[0].constant:
        return None
    atoms = [
        k,
        *dict.fromkeys(a for f in forms for base, _ in f.powers for a in atoms_in(base) if a is not k),
    ]
    ring = fmpq_mpoly_ctx.get(("x", len(atoms)), "lex")
    (top, bottom), *fractions = (_fraction(form, atoms, ring) for form in forms)
    common = reduce(lambda p, q: p * q / p.gcd(q), (below for _, below in fractions))
    a, b, c = _gosper_form(top * common, bottom * _shift(common, 1))
    b, targets = _shift(b, -1), [c * above * (common / below) for above, below in fractions]
    if (degree := _degree_bound(a, b, max(map(_degree, targets)))) > MAX_DEGREE:
        return None
    powers = [ring.gen(0) ** i for i in range(degree + 1)]
    solution = _dependence([*(b * p - a * _shift(p, 1) for p in powers), *targets])
    if solution is None:
        return None
    x = sum((p * factor for p, factor in zip(powers, solution, strict=False)), ring.constant(0))
    multiplier = neat(as_term(b * x, atoms) / as_term(c * common, atoms))
    return Certificate([neat(as_term(factor, atoms)) for factor in solution[len(powers) :]], multiplier)


def _fraction(form: Factored, atoms: list[Term], ring: Any) -> tuple[Poly, Poly]:
    sides = [ring.constant(form.constant.numerator), ring.constant(form.constant.denominator)]
    for base, power in form.powers:
        terms = {tuple(dict(m).get(atom, 0) for atom in atoms): c for m, c in polynomial(base).items()}
        sides[power < 0] *= ring.from_dict(terms) ** abs(power)
    return sides[0], sides[1]


def _shift(p: Poly, by: int) -> Poly:
    k, *others = p.context().gens()
    return p.compose(k + by, *others)


def _degree(p: Poly) -> int:
    return int(p.degrees()[0])


def _coefficient(p: Poly, degree: int) -> Poly:
    return p.context().from_dict({(0, *powers[1:]): c for powers, c in p.terms() if powers[0] == degree})


def _gosper_form(a: Poly, b: Poly) -> tuple[Poly, Poly, Poly]:
    """The ratio a/b as a(k)/b(k) * c(k + 1)/c(k), where no a(k) shares a factor with a later b."""
    c = a.context().constant(1)
    for h in range(MAX_DISPERSION):
        shared = a.gcd(_shift(b, h))
        a, b = a / shared, b / _shift(shared, -h)
        c *= prod(_shift(shared, -i) for i in range(1, h + 1))
    return a, b, c


def _degree_bound(a: Poly, b: Poly, target: int) -> int:
    """Of x, in a(k) x(k + 1) - b(k) x(k) = a polynomial of the target degree."""
    top = max(_degree(a), _degree(b))
    if _degree(a - b) == top:
        return target - top
    whole, rest = divmod(_coefficient(b - a, top - 1), _coefficient(a, top))
    special = whole.leading_coefficient() if rest.is_zero() and whole.is_constant() and whole != 0 else 0
    return max(target - top + 1, int(special) if special == int(special) else 0)


def _dependence(columns: list[Poly]) -> list[Poly] | None:
    """Coefficients, free of the index, that combine these to 0. The last is not 0."""
    rows = [[_coefficient(p, i) for p in columns] for i in range(max(map(_degree, columns)) + 1)]
    pivots: dict[int, list[Poly]] = {}
    for j in range(len(columns) - 1):
        if not (usable := [row for row in rows if row[j] != 0]):
            continue
        rows.remove(pivot := min(usable, key=lambda row: len(row[j])))
        for row in (*rows, *pivots.values()):
            if row[j] != 0:
                row[:] = _primitive([x * pivot[j] - y * row[j] for x, y in zip(row, pivot, strict=True)])
                if max(map(len, row)) > MAX_TERMS:
                    return None
        pivots[j] = pivot
    if any(row[-1] != 0 for row in rows):
        return None
    last = prod((row[j] for j, row in pivots.items()), start=columns[0].context().constant(1))
    found = [
        -pivots[j][-1] * (last / pivots[j][j]) if j in pivots else 0 * last for j in range(len(columns) - 1)
    ]
    return _primitive([*found, last])


def _primitive(row: list[Poly]) -> list[Poly]:
    if not (used := [p for p in row if p != 0]):
        return row
    shared = reduce(lambda p, q: p.gcd(q), used)
    shared *= (used[-1] / shared).leading_coefficient()
    return [p / shared for p in row]
