"""Guesses bounds on the a(m) from their closed forms at sampled designs. A guess still has to be proved."""

from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from functools import cache
from itertools import permutations, product

import numpy as np

from verifier.arq.explore.design_space import Space
from verifier.arq.explore.names import round_of
from verifier.arq.fast import fading_of
from verifier.arq.model import R
from verifier.kernel.logical.positivity import is_arithmetic
from verifier.kernel.terms import REAL, Term, num
from verifier.numeric import floats
from verifier.tactics.steps import open_subterms, replace

_DIGITS, _SAMPLES, _SIMPLEST = 5, 1500, 24


def outside_terms(goal: Term) -> list[Term]:
    """The largest terms that depend on the design but on no a(m), and that no polyhedron describes."""

    def within(term: Term) -> list[Term]:
        parts = open_subterms(term)
        errors = any(v is not R and round_of(v.name) is None for v in term.free)
        if term.sort != REAL or errors or any(part.op == "pr" for part in parts):
            return [] if term.op == "pr" else [inner for part in term.args for inner in seen(part)]
        curved = any(not is_arithmetic(p) and p.op != "var" for p in parts)
        curved |= any(p.op == "div" and any(round_of(v.name) for v in p.args[1].free) for p in parts)
        plain = [part for part in term.args if not part.free or part is R]
        if plain and term.op in ("add", "sub", "mul", "div") and (term.op != "div" or term.args[1] in plain):
            return [inner for part in term.args for inner in seen(part)]  # numbers and R can stay outside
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
        for term, side in product(outside, (chance, 1 - chance)):
            ratios = batch.evaluate(replace(side, values) / term).value
            ratios = ratios[np.isfinite(ratios)]
            ends = (ratios.min(), ratios.max()) if len(ratios) else ()
            scales = [Fraction(end).limit_denominator(_SIMPLEST) for end in ends]
            for scale in dict.fromkeys([Fraction(1), *(x for x in scales if 0 < x < _SIMPLEST)]):
                guesses += [side <= scale * term, side >= scale * term]
    for chance in values:
        guesses += [chance > 0, chance < 1]
    guesses += [low < high for low, high in permutations(values, 2)]
    return [guess for guess in guesses if _plausible(batch.judge(replace(guess, values)))]


def likely_ends(space: Space, chance: Term) -> Iterator[tuple[str, Term, Term]]:
    """For Pr(g < t): a relation and a number that bound t at every sample, and a like bound on Pr."""
    designs = space.draw(_SAMPLES)
    if len(designs):
        seen, law = floats.evaluate(chance.args[1].args[1], designs.columns).value, fading_of(chance.args[2])
        for relation, extreme, rounding in (
            ("le", seen.max(), ROUND_CEILING),
            ("ge", seen.min(), ROUND_FLOOR),
        ):
            if 1e-6 < (reached := law.below(np.array([extreme]))[0]) < 0.999:
                room = 1.001 if relation == "le" else 0.999  # for the kernel's enclosure
                yield relation, num(_outwards(extreme, rounding)), num(_outwards(reached * room, rounding))


def _plausible(truth: floats.Truth) -> bool:
    """A tie may be rounding, so it does not count against a strict bound unless there is little else."""
    return not (truth.fails & truth.sure).any() and truth.holds.mean() > 0.3


def _outwards(value: float, rounding: str) -> Fraction:
    nudge = 1e-9 if rounding == ROUND_CEILING else -1e-9
    return Fraction(Context(_DIGITS, rounding).create_decimal(float(value) * (1 + nudge)))
