"""Equations between totals over different ranges, and between powers with neighbouring exponents."""

from collections.abc import Iterator, Sequence
from itertools import permutations

from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import ZERO, Term, make
from verifier.kernel.theorem import Theorem
from verifier.tactics.steps import at, eq, fact, follows, open_subterms
from verifier.tactics.summation.hypergeometric import difference
from verifier.tactics.summation.laws import between, first_term, splitting
from verifier.tactics.summation.members import last_term, ordered, terms_of
from verifier.tactics.symbolic.proof_state import Scope

FEW = 4  # so many terms are written out


def alike(total: Term, other: Term) -> bool:
    return normal(between(total, ZERO, ZERO)) is normal(between(other, ZERO, ZERO))


def written_out(total: Term, scope: Scope) -> Theorem | None:
    """A total that has no terms, or the last of its few."""
    low, high = total.args[2:]
    if nothing := ordered(high < low, scope):
        return follows(eq(total, int(total.op == "product")), unfold(total), nothing)
    length = difference(high, low)
    return last_term(total, scope) if length is not None and length < FEW else None


def in_pieces(whole: Term, part: Term, scope: Scope) -> Theorem | None:
    """The whole, cut where a part with the same terms ends, or else where it starts."""
    (low, high), (first, last) = whole.args[2:], part.args[2:]
    if 0 < (difference(high, last) or 0) <= FEW:
        return last_term(whole, scope)
    cut = normal(first if difference(high, last) == 0 else last + 1)
    inside = (low <= first) & (first <= last + 1) & (last <= high)
    if whole.op != "sum" or difference(cut, low) == 0 or (known := ordered(inside, scope)) is None:
        return None
    if 0 < (difference(cut, low) or 0) <= FEW:
        rest = body_at(whole, normal(low)) + between(whole, normal(low + 1), high)
        return follows(eq(whole, rest), at(first_term(), u=terms_of(whole), a=low, b=high), known)
    head, tail = between(whole, low, normal(cut - 1)), between(whole, cut, high)
    return follows(eq(whole, head + tail), at(splitting(), u=terms_of(whole), a=low, m=cut, b=high), known)


def power_steps(formulas: Sequence[Term], scope: Scope) -> Iterator[Theorem]:
    """Each power as a multiple of the one before it, where a slightly lower one is mentioned."""
    powers = {normal(t): t for t in open_subterms(*formulas) if t.op == "pow" and t.args[1].free}
    for power, lower in permutations([t for t in powers.values() if t.args[1].integer], 2):
        (base, exponent), count = power.args, difference(power.args[1], lower.args[1]) or 0
        for drop in range(count) if count <= FEW and normal(base) is normal(lower.args[0]) else ():
            if step := power_step(base, normal(exponent - drop), scope):
                yield step


def power_step(base: Term, exponent: Term, scope: Scope) -> Theorem | None:
    n = normal(exponent - 1)
    allowed = ordered(n >= 0, scope) or scope.see(make("ne", base, 0))
    return allowed and follows(eq(base**exponent, base * base**n), fact("power-step", x=base, n=n), allowed)
