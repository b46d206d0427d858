"""Cuts a range at the points where its integrand changes branch, or where a primitive jumps."""

from collections.abc import Iterator

from verifier.kernel.terms import LIMIT, ONE, PI, RELATIONS, ZERO, Term, make
from verifier.tactics.divergence import poles
from verifier.tactics.inspection import is_whole_power
from verifier.tactics.integration.inferences import Evaluator, Inside, Value, in_cases, scaled, split
from verifier.tactics.integration.partial_fractions import square_root
from verifier.tactics.rational import factorise, root_in, tidy
from verifier.tactics.relations import PIECEWISE, branches, gap_of
from verifier.tactics.steps import open_subterms, replace
from verifier.tactics.symbolic.proof_state import Scope

MAX_TURNS = 12


def by_pieces(integral: Term, scope: Scope, evaluate: Evaluator) -> Value | None:
    """For an integrand with abs, min, max or a condition. The innermost one goes first."""
    inside = Inside.of(integral, scope)
    part = next((p for p in open_subterms(inside.body) if p.op in PIECEWISE and inside.x in p.free), None)
    if part is None:
        return None
    for condition, branch in branches(part):
        if not inside.scope.refutes(condition) and inside.scope.prove(condition):
            plain = inside.over(replace(inside.body, {part: branch}))
            return scaled(integral, ONE, evaluate(plain, scope), scope)
    tests = [test for test in open_subterms(branches(part)[0][0]) if test.op in RELATIONS]
    for test in tests:
        if inside.x not in test.free and scope.refutes(test) and scope.refutes(~test):
            return in_cases(integral, test, scope, evaluate)
    return at_zeros(inside, [gap_of(test) for test in tests], scope, evaluate)


def at_zeros(inside: Inside, gaps: list[Term], scope: Scope, evaluate: Evaluator) -> Value | None:
    """Splits at the first zero that may be inside the range, by cases if it is not always inside."""
    integral = inside.total
    low, high = integral.args[2:]
    for point in (point for gap in gaps for point in _zeros(gap, inside)):
        within = [a < b for a, b in ((low, point), (point, high)) if LIMIT not in (a.sort, b.sort)]
        truths = [scope.samples(point, integral).truths(test) for test in within]
        if not scope.samples(point).finite(point) or any(True not in column for column in truths):
            continue
        for test, column in zip(within, truths, strict=True):
            if False in column or not scope.prove(test):
                return in_cases(integral, test, scope, evaluate)
        return split(integral, point, scope, evaluate)
    return None


def _zeros(gap: Term, inside: Inside) -> Iterator[Term]:
    x, reader, factored = inside.x, inside.reader, factorise(gap)
    for factor in [base for base, _ in factored.powers if x in base.free] if factored else []:
        if (line := reader.polynomial(factor, 1)) is not None:
            yield tidy(-line[0] / line[1])
        elif (quadratic := reader.polynomial(factor, 2)) is not None:
            r, q, p = quadratic
            root = square_root(tidy(q**2 - 4 * p * r), reader)
            yield from (tidy((sign * root - q) / (2 * p)) for sign in (1, -1))
        elif factor.op in ("sin", "cos") and (line := reader.polynomial(factor.args[0], 1)):
            turns = (k + (ONE / 2 if factor.op == "cos" else ZERO) for k in range(-MAX_TURNS, MAX_TURNS + 1))
            yield from (tidy((turn * PI - line[0]) / line[1]) for turn in turns)
        elif (zero := root_in(factor, x)) is not None:
            yield ZERO if zero is make("log", 1) else zero
        elif not inside.total.free:
            yield from poles(inside.over(1 / factor))


def by_hidden_kinks(integral: Term, scope: Scope, evaluate: Evaluator) -> Value | None:
    """A radicand that touches 0 hides an absolute value: at a squared factor, or where a wave turns."""
    inside, gaps = Inside.of(integral, scope), []
    for root in (part for part in open_subterms(inside.body) if part.op in ("sqrt", "pow")):
        if not is_whole_power(root) and (factored := factorise(root.args[0])):
            gaps += [base for base, power in factored.powers if power > 1]
            waves = [part for part in open_subterms(root) if part.op in ("sin", "cos")]
            gaps += [make("cos" if wave.op == "sin" else "sin", *wave.args) for wave in waves]
    return at_zeros(inside, [gap for gap in gaps if not inside.scope.sign(gap)], scope, evaluate)


def by_signs(integral: Term, scope: Scope, evaluate: Evaluator) -> Value | None:
    """By cases, where the one parameter may have either sign."""
    if len(integral.free) != 1 or len(scope.samples(p := next(iter(integral.free))).signs(p)) < 2:
        return None
    return in_cases(
        integral, p > 0 if make("ne", p, 0) in scope.formulas else make("eq", p, 0), scope, evaluate
    )
