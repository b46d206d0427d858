"""Rules for exponentials, logs, roots and powers. Each gives an equation for its term, or None."""

from fractions import Fraction
from math import lcm

from verifier.kernel.logical.arithmetic import restate
from verifier.kernel.logical.normal import normal, rank
from verifier.kernel.terms import ONE, ZERO, Term, make, num, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import size
from verifier.tactics.rational import factorise, tidy
from verifier.tactics.steps import at, eq, fact, identity, open_subterms, rewritten, transitive
from verifier.tactics.symbolic.expansion.rewriter import (
    HALF,
    MAX_MULTIPLE,
    Rewriter,
    has_compound_divisor,
    summand,
    summands_of,
)


def expand_exp(rewriter: Rewriter, term: Term) -> Theorem | None:
    summands = summands_of(term.args[0])
    if not summands:
        return rewriter.using("exp-zero", term)
    if cancelled := rewriter.cancelled(term):
        return cancelled
    if has_compound_divisor(term.args[0]):
        return _through_another_exp(rewriter, term)
    monomial, coefficient = summands[0]
    if len(summands) > 1:
        first = summand(monomial, coefficient)
        return rewriter.using("exp-sum", term, x=first, y=normal(term.args[0] - first))
    if [(atom.op, power) for atom, power in monomial] == [("log", 1)]:
        return rewriter.using("power-by-exp", term, x=monomial[0][0].args[0], y=coefficient)
    unit = rewriter.unit(monomial, coefficient, ("exp", "sinh", "cosh", "tanh"))
    if unit == coefficient:
        return None
    return rewriter.using("exp-power", term, x=summand(monomial, unit), y=coefficient / unit)


def _through_another_exp(rewriter: Rewriter, term: Term) -> Theorem | None:
    """Writes exp(u) with a simpler exp(v) of the goal, if u - k*v has no sum for a divisor."""
    argument = normal(term.args[0])
    others = [normal(t.args[0]) for t in rewriter.around if t.op == "exp" and has_compound_divisor(t.args[0])]
    for other in dict.fromkeys(others):
        if (size(other), rank(other)) < (size(argument), rank(argument)):
            for multiple in (1, -1, 2, -2, 3, -3):
                if not has_compound_divisor(rest := tidy(argument - multiple * other)):
                    moved = rewriter.with_argument(term, other * multiple + rest)
                    split = fact("exp-sum", x=other * multiple, y=rest)
                    power = rewritten(split.conclusion.args[1], fact("exp-power", x=other, y=multiple))
                    return moved and transitive(transitive(moved, split), power)
    return None


def expand_log(rewriter: Rewriter, term: Term) -> Theorem | None:
    argument = term.args[0]
    op, args = argument.op, argument.args
    if argument is ONE:
        return rewriter.using("log-one", term)
    if op == "exp":
        return rewriter.using("log-exp", term, x=args[0])
    if op == "sqrt":
        return _root_as_power(rewriter, term)
    names = {"mul": "log-product", "div": "log-quotient", "pow": "log-power"}
    if op in names and rewriter.positive(*args[: 1 if op == "pow" else 2]):
        return rewriter.using(names[op], term, x=args[0], y=args[1])
    return rewriter.factored(term)


def expand_sqrt(rewriter: Rewriter, term: Term) -> Theorem | None:
    base = term.args[0]
    if base.op == "pow" and base.args[1] is num(2) and not rewriter.positive(base.args[0]):
        return at(identity(eq(make("sqrt", var("a") ** 2), abs(var("a")))), a=base.args[0])
    for part in open_subterms(base):
        if part.op in ("sin", "cos") and normal(base) is normal(1 - part**2):
            other = make("cos" if part.op == "sin" else "sin", *part.args)
            return rewritten(term, restate(fact("pythagoras", x=part.args[0]), eq(base, other**2)))
    finer = _root_index(rewriter, base) > 2
    if not (finer or _splits(rewriter, base) or base in (ZERO, ONE)):
        return rewriter.factored(term) if _shares_factors(rewriter, base) else None
    return _root_as_power(rewriter, term)


def _root_as_power(rewriter: Rewriter, term: Term) -> Theorem | None:
    """Expands a square root, or a log or a power of one, with the root written as a power."""
    root = term if term.op == "sqrt" else term.args[0]
    step = rewriter.using("sqrt-as-power", root, x=root.args[0])
    step = step and (step if root is term else rewritten(term, step))
    split = step and (expand_log if term.op == "log" else expand_power)(rewriter, step.conclusion.args[1])
    return step and split and transitive(step, split)


def _shares_factors(rewriter: Rewriter, base: Term) -> bool:
    """Splitting a root pays only if a square comes out, or another root has one of the factors."""
    own = factorise(base)
    if own is None or len(own.powers) <= 1 or any(power != 1 for _, power in own.powers):
        return True
    others = [t.args[0] for t in rewriter.around if t.op == "sqrt" and normal(t.args[0]) is not normal(base)]
    elsewhere = {factor for other in map(factorise, others) if other for factor, _ in other.powers}
    return any(factor in elsewhere for factor, _ in own.powers)


def _splits(rewriter: Rewriter, base: Term) -> bool:
    factors = {"mul": base.args, "pow": base.args[:1], "sqrt": base.args, "exp": ()}.get(base.op)
    return factors is not None and rewriter.positive(*factors)


def _root_index(rewriter: Rewriter, base: Term) -> int:
    roots = [t for t in rewriter.around if t.op in ("pow", "sqrt") and normal(t.args[0]) is normal(base)]
    exponents = [num(HALF) if t.op == "sqrt" else normal(t.args[1]) for t in roots]
    index = lcm(*(e.data.denominator for e in exponents if e.op == "num"))
    return index if index <= MAX_MULTIPLE else 1


def expand_power(rewriter: Rewriter, term: Term) -> Theorem | None:
    base, exponent = term.args[0], normal(term.args[1])
    if exponent.integer and exponent.op == "num":
        return None
    if normal(base) in (ZERO, ONE):
        return rewriter.using("power-of-one" if normal(base) is ONE else "power-of-zero", term, y=exponent)
    if exponent.op != "num" or base.op == "exp":
        return rewriter.using("power-by-exp", term, x=base, y=exponent) if rewriter.positive(base) else None
    if _splits(rewriter, base):
        if base.op == "mul":
            return rewriter.using("power-of-product", term, x=base.args[0], y=base.args[1], z=exponent)
        if base.op == "sqrt":
            return _root_as_power(rewriter, term)
        return rewriter.using("power-of-power", term, x=base.args[0], y=base.args[1], z=exponent)
    unit = Fraction(1, lcm(_root_index(rewriter, base), exponent.data.denominator))
    if factored := rewriter.factored(term):
        return factored
    if exponent.data != unit and abs(exponent.data) <= MAX_MULTIPLE**2 * unit:
        return rewriter.using("power-of-power", term, x=base, y=unit, z=exponent.data / unit)
    return rewriter.using("sqrt-as-power", term, x=base) if exponent.data == HALF else None
