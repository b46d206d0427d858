"""Reads a term as a sum of hypergeometric terms, whose neighbours have a rational ratio."""

from typing import NamedTuple

from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.substitution import body_at, substitute
from verifier.kernel.terms import ONE, ZERO, Operand, Term, make, num
from verifier.tactics.rational import Factored, atoms_in, coefficients, collected, factorise, product_of, tidy
from verifier.tactics.steps import open_subterms

MAX_SHIFT, MAX_MARGIN = 8, 4


class Piece(NamedTuple):
    """constant * weight * kernel. The kernel holds the powers and factorials, and the weight all the rest."""

    constant: Term
    weight: Term
    kernel: Term


def shifted(term: Term, k: Term, by: Operand) -> Term:
    return substitute(term, {k: normal(k + by)})


def difference(left: Term, right: Term) -> int | None:
    """`left - right`, if that is the same integer everywhere."""
    gap = normal(left - right)
    return int(gap.data) if gap.op == "num" and gap.integer else None


def quotient(powers: list[tuple[Term, int]]) -> Term:
    above = product_of((base, power) for base, power in powers if power > 0)
    below = product_of((base, -power) for base, power in powers if power < 0)
    return above if below is ONE else above / below


def neat(term: Term) -> Term:
    """In factors, as one fraction."""
    if (form := factorise(term)) is None:
        return term
    numbers = [(num(form.constant.numerator), 1), (num(form.constant.denominator), -1)]
    return quotient([*(pair for pair in numbers if pair[0] is not ONE), *form.powers])


def is_rational(term: Term, k: Term) -> bool:
    form = factorise(term)
    atoms = [atom for base, _ in (form.powers if form else ()) for atom in atoms_in(base)]
    return form is not None and all(atom is k or k not in atom.free for atom in atoms)


def divisors(term: Term) -> list[Term]:
    return [base for base, power in (factorise(term) or Factored(ONE.data, ())).powers if power < 0]


def ratio(term: Term, k: Term) -> Term | None:
    """What a product is multiplied by as k grows by 1, if that is rational in k."""
    if (form := factorise(term)) is None:
        return None
    steps = []
    for base, power in form.powers:
        step = shifted(base, k, 1) / base if is_rational(base, k) else _step(base, k)
        if step is None:
            return None
        steps.append((step, power))
    return tidy(quotient(steps))


def _slope(term: Term, k: Term) -> Term | None:
    slope = normal(shifted(term, k, 1) - term)
    return None if k in slope.free else slope


def _step(atom: Term, k: Term) -> Term | None:
    match atom.op, atom.args:
        case "pow", (base, exponent) if k not in base.free:
            return (slope := _slope(exponent, k)) and _raised(base, slope)
        case "pow", (base, exponent) if base.op == "pow" and k not in exponent.free:
            return _step(base.args[0] ** (base.args[1] * exponent), k)
        case "exp", (exponent,):
            return (slope := _slope(exponent, k)) and make("exp", slope)
        case "gamma", (x,):
            return _rising(x, k)
        case "binomial", (x, y):
            above, first, second = (_rising(part + 1, k) for part in (x, y, x - y))
            return above and first and second and above / (first * second)
        case "product", (_, _, low, high) if _slope(high, k) is ONE:
            fixed = k not in make("product", *atom.args[:3], low).free
            return last if fixed and is_rational(last := body_at(atom, high + 1), k) else None
    return None


def _raised(base: Term, exponent: Term) -> Term:
    return 1 / base ** normal(-exponent) if exponent.op == "num" and exponent.data < 0 else base**exponent


def _rising(x: Term, k: Term) -> Term | None:
    count = difference(shifted(x, k, 1), x)
    if count is None or abs(count) > MAX_SHIFT:
        return None
    return quotient([(x + i, 1) for i in range(count)] + [(x + i, -1) for i in range(count, 0)])


def falling(kernel: Term, k: Term) -> list[tuple[Term, int]]:
    """The powers and factorials whose arguments fall as k grows. They have no value beyond some k."""
    powers = form.powers if (form := factorise(kernel)) else ()
    atoms = [(atom, power) for atom, power in powers if atom.op in ("pow", "gamma")]
    return [(a, power) for a, power in atoms if (difference(shifted(a.args[-1], k, 1), a.args[-1]) or 0) < 0]


def pieces(term: Term, k: Term) -> list[Piece] | None:
    def moves(part: Term) -> bool:
        return any(k in atom.free and _step(atom, k) for atom in open_subterms(part))

    def read(part: Term) -> Piece | None:
        if (form := factorise(part)) is None:
            return None
        fixed = tuple(pair for pair in form.powers if k not in pair[0].free)
        kernel = [pair for pair in form.powers if pair not in fixed and _step(pair[0], k)]
        weight = [pair for pair in form.powers if pair not in fixed and pair not in kernel]
        return Piece(neat(Factored(form.constant, fixed).term), quotient(weight), quotient(kernel))

    if (whole := read(term)) is None or not moves(whole.weight):
        return whole and ([] if whole.constant is ZERO else [whole])
    parts = [read(c * product_of(m)) for m, c in collected(term, moves).items()]
    return [part for part in parts if part] if all(parts) else None


def degree(term: Term, k: Term) -> int:
    form = factorise(term)
    return sum(power * max(coefficients(base, k)) for base, power in (form.powers if form else ()))


def clear_of_poles(terms: list[Term], k: Term, end: Term, inwards: int = 1) -> Term:
    """The first index, from an end of a range, that is past the nearby zeros of the terms' divisors."""
    poles = [divisor for term in terms for divisor in divisors(term) if k in divisor.free]
    places = [normal(end + inwards * i) for i in range(MAX_MARGIN + 1)]
    hit = [i for i in range(MAX_MARGIN) for pole in poles if not polynomial(shifted(pole, k, places[i] - k))]
    return places[max(hit, default=-1) + 1]
