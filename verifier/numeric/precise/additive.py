"""Events that compare a sum of increasing functions, one of each draw, with a level."""

from fractions import Fraction

from verifier.kernel.laws import atoms
from verifier.kernel.terms import Term
from verifier.numeric.precise import convolution
from verifier.numeric.precise.convolution.balls import INVERSE, Chain
from verifier.numeric.precise.numbers import ONE, ZERO, Number, Undefined, complement, sign
from verifier.numeric.precise.point_walk import Scope


class _Unrecognised(Exception):
    pass


def probability(scope: Scope, event: Term, draws: list[Term], law: Term) -> Number | None:
    """The probability of the event under independent draws, or None if it is not of this form."""
    if event.op == "not":
        inner = probability(scope, event.args[0], draws, law)
        return None if inner is None else complement(inner, scope.bits)
    if event.op not in ("lt", "le", "gt", "ge") or law.op == "density":
        return None
    side, other = event.args if event.args[1].free.isdisjoint(draws) else event.args[::-1]
    try:
        chains, level = _read(scope, side, other, draws)
    except (_Unrecognised, Undefined):
        return None
    wants_below = (event.op in ("lt", "le")) == (side is event.args[0])
    tie_is_below = (event.op in ("le", "ge")) == wants_below
    if law.op == "discrete" or not chains:
        below: Number = _below_by_atoms(scope, chains, level, law, tie_is_below)
    else:
        below = convolution.below(scope, chains, level, law)
    return below if wants_below else scope.operate("sub", ONE, below)


def _read(scope: Scope, side: Term, other: Term, draws: list[Term]) -> tuple[list[Chain], Number]:
    """The functions of the draws, each shifted to start at 0, and the level for their sum."""
    outer, core = _peeled(scope, side, draws)
    parts, stack = [], [core]
    while stack:
        part = stack.pop()
        if part.op == "add" and len(part.free.intersection(draws)) > 1:
            stack += part.args
        else:
            parts.append(part)
    if not other.free.isdisjoint(draws) or sum(len(p.free.intersection(draws)) for p in parts) != len(draws):
        raise _Unrecognised
    chains, least = [], ZERO
    for part in reversed(parts):
        if part.free.isdisjoint(draws):
            start = scope.number(part)
        else:
            chain, draw = _peeled(scope, part, draws)
            if draw not in draws:
                raise _Unrecognised
            start = chain.at(ZERO, scope.operate)
            if not any(op == "mul" and sign(constant) == 0 for op, constant in chain.steps):
                chains.append(Chain((*chain.steps, ("sub", start))))
        least = scope.operate("add", least, start)  # type: ignore[assignment]
    outer.at(least, scope.operate)  # defined here, so defined for every outcome
    return chains, scope.operate("sub", outer.inverse().at(scope.number(other), scope.operate), least)


def _peeled(scope: Scope, term: Term, draws: list[Term]) -> tuple[Chain, Term]:
    """The increasing steps at the top of `term`, and what they are applied to."""
    steps: list[tuple[str, Number | None]] = []
    while term.op in INVERSE:
        random = [a for a in term.args if not a.free.isdisjoint(draws)]
        if len(random) > 1:
            break
        constant = next((scope.number(a) for a in term.args if a is not random[0]), None)
        falls = term.op in ("sub", "div") and random[0] is term.args[1]
        if falls or (term.op in ("mul", "div") and constant is not None and sign(constant) not in (0, 1)):
            raise _Unrecognised
        steps.append((term.op, constant))
        term = random[0]
    return Chain(tuple(reversed(steps))), term


def _below_by_atoms(scope: Scope, chains: list[Chain], level: Number, law: Term, with_tie: bool) -> Fraction:
    """Partial sums are followed only while their outcome is open, and equal ones are merged."""

    def is_below(x: Number) -> bool:
        return scope.order(x, level) < with_tie

    if not chains:
        return Fraction(is_below(ZERO))
    rising = sorted((value.data, weight.data) for value, weight in atoms(law))
    steps = [[(chain.at(x, scope.operate), weight) for x, weight in rising] for chain in chains]
    below = ZERO
    open_: dict[object, tuple[Number, Fraction]] = {ZERO: (ZERO, ONE)}
    for position, step in enumerate(steps):
        most: Number = ZERO
        for later in steps[position + 1 :]:
            most = scope.operate("add", most, later[-1][0])
        earlier, open_ = open_, {}
        scope.run.spend(6 * len(earlier) * len(step))
        for so_far, chance in earlier.values():
            for gain, weight in step:
                total = scope.operate("add", so_far, gain)
                if not is_below(total):
                    break
                if is_below(scope.operate("add", total, most)):
                    below += chance * weight
                else:
                    key = total if isinstance(total, Fraction) else ("log", total.antilog or total)
                    open_[key] = total, chance * weight + open_.get(key, (ZERO, ZERO))[1]
    return below
