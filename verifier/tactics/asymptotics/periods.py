"""What repeats along the integers: powers of a negative number, and waves at multiples of pi."""

from collections.abc import Sequence
from functools import cache

from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.deduction import assume, congruence, discharge, induction, induction_premise
from verifier.kernel.terms import INTEGER, PI, ZERO, Term, num, var
from verifier.kernel.theorem import Theorem
from verifier.language import cos, sin
from verifier.tactics.steps import conjuncts, eq, fact, specialised

_N, _X = var("n", INTEGER), var("x")


def _from_zero(claim: Term, facts: Sequence[Theorem]) -> Theorem:
    """That n >= 0 implies the claim, by induction."""
    premise = induction_premise(_N, ZERO, claim)
    starts = [congruence(part.args[k], _N, _N, ZERO) for part in conjuncts(claim) for k in (0, 1)]
    step = arithmetic(claim, (assume(premise), *starts, *facts), "real")
    return specialised(induction(_N, ZERO, discharge(premise, step)), _N)


@cache
def sign_apart() -> Theorem:
    steps = [fact("power-step", x=base, n=_N - 1) for base in (_X, -_X, num(-1))]
    return _from_zero(eq(_X**_N, (-1) ** _N * (-_X) ** _N), steps)


@cache
def parity() -> Theorem:
    steps = [fact("power-step", x=-1, n=2 * _N - k) for k in (0, 1, 2)]
    return _from_zero(eq((-1) ** (2 * _N), 1) & eq((-1) ** (2 * _N + 1), -1), steps)


@cache
def half_turns() -> Theorem:
    angles = [(PI * (_N - 1), PI), (PI / 2, PI / 2)]
    facts = [fact(f"{op}-sum", x=x, y=y) for op in ("sin", "cos") for x, y in angles]
    facts += [fact(f"{op}-{angle}") for op in ("sin", "cos") for angle in ("zero", "half-pi")]
    claim = eq(sin(PI * _N), 0) & eq(cos(PI * _N), (-1) ** _N)
    return _from_zero(claim, [*facts, fact("power-step", x=-1, n=_N - 1)])
