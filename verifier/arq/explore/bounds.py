"""Guesses bounds on the a(m) from their closed forms at sampled designs. A guess still has to be proved."""

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from functools import cache
from itertools import permutations

from verifier.arq.explore.designs import Space
from verifier.arq.explore.names import round_of
from verifier.kernel.positivity import is_arithmetic
from verifier.kernel.terms import REAL, Term
from verifier.numeric import floats
from verifier.tactics.steps import open_subterms, replace

_DIGITS, _SAMPLES = 5, 1500


def outside_terms(goal: Term) -> list[Term]:
    """The largest terms that depend on the design but on no a(m), and that no polyhedron describes."""

    def within(term: Term) -> list[Term]:
        parts = open_subterms(term)
        errors = any(v.name != "R" and round_of(v.name) is None for v in term.free)
        if term.sort != REAL or errors or any(part.op == "pr" for part in parts):
            return [] if term.op == "pr" else [inner for part in term.args for inner in seen(part)]
        curved = any(not is_arithmetic(p) and p.op != "var" for p in parts)
        curved |= any(p.op == "div" and any(round_of(v.name) for v in p.args[1].free) for p in parts)
        if (
            curved
            and term.op == "mul"
            and any(factor.op == "var" and factor.name == "R" for factor in term.args)
        ):
            return [inner for part in term.args for inner in seen(part)]  # a throughput is R times a chance
        return [term] if curved and term.free else []

    seen = cache(within)
    return list(dict.fromkeys(seen(goal)))


def likely_bounds(space: Space, forms: Sequence[Term], outside: Sequence[Term]) -> list[Term]:
    """Linear facts on the left sides of the equations `forms` that held at every sample, easiest first."""
    designs = space.draw(_SAMPLES)
    if not len(designs) or not forms:
        return []
    designs = designs.joined(space.near(designs, 1.0, 3))
    batch, values = floats.Batch(designs.columns), {form.args[0]: form.args[1] for form in forms}
    guesses = [term >= 0 for term in outside]
    for chance, value in values.items():
        seen = batch.evaluate(value).value
        guesses += [chance <= _outwards(seen.max(), ROUND_CEILING)] if seen.max() < 0.999 else []
        guesses += [chance >= _outwards(seen.min(), ROUND_FLOOR)] if seen.min() > 1e-9 else []
        for term in outside:
            guesses += [
                low <= high for side in (chance, 1 - chance) for low, high in permutations((side, term))
            ]
    for chance in values:
        guesses += [chance > 0, chance < 1]
    guesses += [low < high for low, high in permutations(values, 2)]
    return [guess for guess in guesses if _plausible(batch.judge(replace(guess, values)))]


def _plausible(truth: floats.Truth) -> bool:
    """A tie may be rounding, so it does not count against a strict bound unless there is little else."""
    return not (truth.fails & truth.sure).any() and truth.holds.mean() > 0.3


def _outwards(value: float, rounding: str) -> Fraction:
    nudge = 1e-9 if rounding == ROUND_CEILING else -1e-9
    return Fraction(Context(_DIGITS, rounding).create_decimal(float(value) * (1 + nudge)))
