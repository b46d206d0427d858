"""What the engine's methods for means and integrals make of an a(m) that combines independent gains."""

from collections.abc import Sequence

from verifier.arq.explore.failure_facts import Facts, Failure, titled
from verifier.kernel import laws
from verifier.kernel.logical.deduction import generalise
from verifier.kernel.logical.definitions import unfold, unroll
from verifier.kernel.logical.integrals import compare_totals, scale_total
from verifier.kernel.logical.normal import normal
from verifier.kernel.logical.probability import total_probability
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import ONE, OO, ZERO, Term, in_range, subterms
from verifier.kernel.theorem import Theorem
from verifier.language import And, Eq, Implies, Integral, exp, reals
from verifier.limits.budget import Budget
from verifier.tactics import integration
from verifier.tactics.inspection import is_explicit
from verifier.tactics.integration import Value
from verifier.tactics.integration.inferences import applied, shown, split, value_of
from verifier.tactics.passes import Prover
from verifier.tactics.probability import mean_of
from verifier.tactics.steps import (
    at,
    follows,
    formulas_in,
    identity,
    parts_of,
    replace,
    rewritten,
    supposing,
    transitive,
)
from verifier.tactics.supplied import probabilities
from verifier.tactics.symbolic.labels import labelled
from verifier.tactics.symbolic.proof_state import Scope

_x, _t, _a, _b, _c, _d = reals("x t a b c d")


def _scope(given: Sequence[Theorem], budget: Budget) -> Scope:
    prover = Prover(
        [formula for formula in formulas_in(given) if not probabilities(formula)], 0, budget, None
    )
    return prover.scope


def averaged(facts: Facts, failures: Sequence[Failure], budget: Budget) -> list[Theorem]:
    """Closed forms, such as Erlang's cdf."""
    scope, equations = _scope(facts.given, budget), []
    for opened in (unfold(facts.term(failure)) for failure in failures):
        if (value := mean_of(opened.conclusion.args[1], scope)) and is_explicit(value.term):
            equations.append(transitive(opened, value.equation))
    return titled("Averaging over the gains gives the chance of failure", equations)


class TwoRounds:
    """a(2) as an integral over the first gain, of the chance that the second is too weak."""

    def __init__(self, facts: Facts, failure: Failure, budget: Budget) -> None:
        self.chance, self.law, self.scope = facts.term(failure), facts.case.law, _scope(facts.given, budget)
        rate, (first, second), _ = failure.rounds
        self.x = x = fresh(_x, [self.chance, *self.scope.formulas])
        left = exp(rate) / (1 + first * x) - 1 if failure.protocol == "inr" else exp(rate) - 1 - first * x
        self.needed, self.ends = left / second, (ZERO, (exp(rate) - 1) / first)
        self.integral = Integral(laws.density(self.law, x) * laws.cdf(self.law, self.needed), (x, *self.ends))

    def equation(self, *stated: Term) -> Theorem | None:
        """An integral that is `stated` over the same range is tried for the right side."""
        ends = list(map(normal, self.ends))
        self.integral = next((i for i in stated if list(map(normal, i.args[2:])) == ends), self.integral)
        self.ends = self.integral.args[2], self.integral.args[3]
        total = parts_of(total_probability(self.chance, ONE))[0]
        value = split(total.conclusion.args[1], self.ends[1], self.scope, self._piece)
        same = value and follows(Eq(self.chance, self.integral), total, value.equation)
        return same and labelled(same, "Condition on the first gain")

    def _piece(self, part: Term, scope: Scope) -> Value | None:
        """Beyond the end of the integral, the first round suffices."""
        plain = Integral(ZERO, (self.x, part.args[2], OO)) if part.args[3] is OO else self.integral
        if (posed := integration.converges(plain, scope)) is None:
            return None
        rule = scale_total(part, ZERO if part.args[3] is OO else ONE, plain)
        x, (inside, same) = (every := rule.conclusion.args[0].args[-1]).args[0], every.args[1].args
        way = inside.args[0] if inside.op == "or" else inside
        within = scope.given(way)
        (chance,) = probabilities(same)
        opened = transitive(step := unroll(chance), unfold(step.conclusion.args[1]))
        if (mean := mean_of(opened.conclusion.args[1], within)) is None:
            return None
        step = rewritten(same, transitive(opened, mean.equation))
        if (rest := shown(step.conclusion.args[1], within)) is None or (
            upwards := scope.prove(self.ends[1] > 0)
        ) is None:
            return None
        pointwise = follows(every.args[1], supposing(way, follows(same, step, rest)), upwards)
        return value_of(applied(rule, scope, posed, generalise(x, pointwise)))

    def bound(self) -> Theorem | None:
        """The integral is at most its value for the density's leading term at 0, as at a high SNR."""
        x, scope, density = self.x, self.scope, laws.density(self.law, _t)
        lead = replace(density, {part: ONE for part in subterms(density) if part.op == "exp"})
        positive, cdf = scope.only([_t > 0]), laws.cdf(self.law, _t)
        if (
            area := integration.evaluate(Integral(substitute(lead, {_t: _x}), (_x, 0, _t)), positive)
        ) is None:
            return None
        if (
            tangents := positive.prove(And(0 <= density, density <= lead, 0 <= cdf, cdf <= area.term))
        ) is None:
            return None
        larger = Integral(
            substitute(lead, {_t: x}) * substitute(area.term, {_t: self.needed}), (x, *self.ends)
        )
        way = (0 < x) & (x < self.ends[1])
        known = [
            scope.given(way).prove(self.needed > 0),
            scope.prove(self.ends[1] > 0),
            integration.converges(self.integral, scope),
        ]
        if None in known or (value := integration.evaluate(larger, scope)) is None:
            return None
        needed, upwards, posed = filter(None, known)
        (a, c), (b, d) = self.integral.args[1].args, larger.args[1].args
        products = at(
            identity(Implies(And(0 <= _a, _a <= _b, 0 <= _c, _c <= _d), _a * _c <= _b * _d)),
            a=a,
            b=b,
            c=c,
            d=d,
        )
        tangents = supposing(_t > 0, tangents)
        facts = products, at(tangents, t=x), at(tangents, t=self.needed), supposing(way, needed), upwards
        pointwise = generalise(x, follows(Implies(in_range(larger, x), a * c <= b * d), *facts))
        less = applied(compare_totals(self.integral, larger, False), scope, posed, value.posed, pointwise)
        if less is None or (same := self.equation()) is None:
            return None
        bound = follows(self.chance <= value.term, same, less, value.equation)
        return labelled(bound, "The density is at most its leading term")
