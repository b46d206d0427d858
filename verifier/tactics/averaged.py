"""Proves a closed formula with expectations, by turning each into numbers, sums and integrals to enclose."""

from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from verifier.kernel.distributions import DISTRIBUTIONS, resolved
from verifier.kernel.enclosures.enclose import decide
from verifier.kernel.errors import RuleError
from verifier.kernel.expectation import event_of, expectation, parts, pooled, posed
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import congruence, conjoin, equal, generalise, modus_ponens
from verifier.kernel.logical.definitions import unroll, unrolled
from verifier.kernel.logical.expectations import (
    draw_member,
    expectation_by_law,
    iterated_expectation,
    linear_expectation,
)
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import (
    BINDERS,
    FALSE,
    FUNCTION,
    ONE,
    OO,
    REAL,
    SEQUENCE,
    TRUE,
    ZERO,
    Term,
    make,
    subterms,
    var,
)
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.limits.watchdog import watched
from verifier.numeric.draws import has_mean
from verifier.tactics.closed import prove_closed
from verifier.tactics.constants import GLANCE
from verifier.tactics.passes import Prover
from verifier.tactics.probability import mean_of
from verifier.tactics.steps import (
    conjuncts,
    each,
    each_part,
    eq,
    follows,
    for_any,
    open_subterms,
    replace,
    rewritten,
)


class Found(NamedTuple):
    """That an expectation converges and equals a term with none in it; or that it does not converge."""

    converges: Theorem
    equation: Theorem | None


class Averaged:
    """Remembers each expectation that it has worked out."""

    def __init__(self, budget: Budget) -> None:
        self._budget, self._found = budget, dict[Term, Found | None]()

    @cached_property
    def _prover(self) -> Prover:
        return Prover((), 0, self._budget, None)

    def prove(self, goal: Term) -> Theorem | None:
        if not has_mean(goal) or decide(goal, *GLANCE) is not None:
            return prove_closed(goal, (), self._budget)
        with suppress(RuleError):
            if goal.op == "and":
                return each_part(goal, self.prove)
            if goal.op == "forall" and unrolled(goal).op == "forall":
                return for_any(goal, (), self.prove)
            rest, steps = self._cleared(goal)
            known = {atom: fact for atom in open_subterms(rest) if (fact := self._settled(atom))}
            truths = {atom: FALSE if fact.conclusion is ~atom else TRUE for atom, fact in known.items()}
            theorem = prove_closed(replace(rest, truths), (), self._budget)
            return theorem and follows(goal, theorem, *steps, *known.values())
        return None

    def _settled(self, atom: Term) -> Theorem | None:
        if atom.op == "wellposed" and atom.args[0].op == "expect":
            found = self._mean(atom.args[0])
            return found.converges if found and found.converges.conclusion is not TRUE else None
        return self.prove(atom) if atom.op == "forall" and has_mean(atom) else None

    def _cleared(self, term: Term, random: frozenset[Term] = frozenset()) -> tuple[Term, list[Theorem]]:
        """The term with values for its expectations, but those that read `random`; and the steps to it."""
        steps = [unroll(term)]
        for part in open_subterms(term := unrolled(term)):
            if part.free & random or not has_mean(part):
                continue
            if part.op == "expect" and (found := self._mean(part)) and found.equation:
                steps += [rewritten(term, found.equation)]
            elif (binder := part.args[0] if part.op == "wellposed" else part).op in BINDERS:
                if binder.sort != REAL or (inside := self._inside(part, binder)) is None:
                    continue
                same = equal(term, replace(term, {part: inside.conclusion.args[1]}))
                steps += [rewritten(term, inside) if part is binder else follows(same, inside)]
            term = steps[-1].conclusion.args[1]
        return term, steps

    def _inside(self, whole: Term, binder: Term) -> Theorem | None:
        """A sum, an integral or the like, or that it is well posed, with the means in its body cleared."""
        x = fresh(binder.args[0], [binder])
        body = body_at(binder, x)
        plain, steps = self._cleared(body)
        if has_mean(plain) or not has_mean(body):
            return None
        hole = fresh(var("hole", SEQUENCE if x.integer else FUNCTION), [binder, x])
        template = make(binder.op, x, hole(x), *binder.args[2:], data=binder.data)
        left, right = (make("lambda", x, side, data="") for side in (body, plain))
        rule = congruence(template if whole is binder else make("wellposed", template), hole, left, right)
        theorem = modus_ponens(rule, generalise(x, follows(eq(body, plain), *steps)))
        return follows(equal(whole, theorem.conclusion.args[1]), theorem)

    def _mean(self, term: Term) -> Found | None:
        if term not in self._found and not self._budget.spent:
            self._found[term] = self._worked_out(term)
        return self._found.get(term)

    def _worked_out(self, term: Term) -> Found | None:
        (body,), draws = pooled(term)
        plain, steps = self._cleared(body, frozenset(draws))
        if len(draws) > 1 and all(map(_is_finite, draws.values())):  # outcomes with one total then merge
            plain = normal(plain)
        read = {x: law for x, law in draws.items() if x in plain.free}
        if plain is not body or len(read) < len(draws):
            return self._alike(term, plain, read, follows(eq(body, plain), *steps))
        names = dict(zip(draws, parts(term)[1], strict=True))
        finite = [x for x, law in draws.items() if _is_finite(law)]
        members = [part for part in subterms(body) if part.op == "call" and part.args[0] in draws]
        if members and members[0].args[1].op == "num":
            x, index = members[0].args
            few = len(members) < 3 or (draws[x].op == "family" and _is_finite(draws[x].args[1]))
            if not few and (found := self._by_calculus(term)):  # their sum may have a named law
                return found
            rule = draw_member(term, names[x], index)
            return self._by(term, self._mean(conjuncts(rule.conclusion)[-1].args[1]), rule)
        if finite and len(draws) > 1:
            return self._iterated(term, names[finite[0]])
        if len(draws) > 1 or members:
            return self._by_calculus(term)
        continuous = not any(x.integer for x in draws) and not finite
        if continuous and event_of(term) is not None:  # a cdf is enclosed far better than an indicator
            return self._by_calculus(term) or self._by_law(term)
        return self._by_law(term) or self._by_calculus(term)

    def _by(self, term: Term, other: Found | None, *links: Theorem) -> Found | None:
        """From an expectation that the links show to be the same."""
        if other is None or other.equation is None:
            return other and Found(follows(~posed(term), other.converges, *links), None)
        value, known = other.equation.conclusion.args[1], (*links, other.converges, other.equation)
        return Found(follows(posed(term), *known), follows(eq(term, value), *known))

    def _alike(self, term: Term, body: Term, draws: dict[Term, Term], pointwise: Theorem) -> Found | None:
        """From the mean of a body that is everywhere the same."""
        other = expectation(body, draws)
        found = self._mean(other) if draws else Found(compute(TRUE), compute(eq(body, body)))
        if found is None:
            return None
        whole, part = (term, other) if found.equation else (other, term)
        rule = linear_expectation(whole, ZERO, ((ONE, part),)) if draws else linear_expectation(term, body)
        needs = [need for need in conjuncts(rule.conclusion.args[0]) if need.op != "wellposed"]
        shown = each(
            needs, lambda need: _everywhere(need, pointwise) if need.op == "forall" else self.prove(need)
        )
        return None if shown is None else self._by(term, found, rule, *shown)

    def _iterated(self, term: Term, x: Term) -> Found | None:
        """Over the few values of x last, which needs no proof of convergence."""
        rule = iterated_expectation(term, tuple(y for y in parts(term)[1] if y is not x))
        twice = next(p for p in open_subterms(rule.conclusion) if p.op == "eq" and p.args[0] is term).args[1]
        known = [rule]
        if posed(term) is not TRUE:
            *sure, size = conjuncts(rule.conclusion.args[-1].args[0])
            if (shown := each(sure, self.prove)) is None or (finite := self._law_rule(size.args[0])) is None:
                return None
            known += [*shown, finite]
        return self._by(term, self._by_law(twice), *known)

    def _law_rule(self, term: Term) -> Theorem | None:
        rule = expectation_by_law(term)
        if rule.conclusion.op != "implies":
            return rule
        valid = each(conjuncts(rule.conclusion.args[0]), self.prove)
        return modus_ponens(rule, conjoin(valid)) if valid else None

    def _by_law(self, term: Term) -> Found | None:
        (law,) = parts(term)[1].values()
        if resolved(law).op not in ("atoms", "distribution") or (term.free and not _is_finite(law)):
            return None
        if (rule := self._law_rule(term)) is None:
            return None
        known, stated = [rule], conjuncts(rule.conclusion)
        if posed(term) is not TRUE and stated[0].op == "iff" and (needed := stated[0].args[1]) is not TRUE:
            if (converges := prove_closed(needed, (), self._budget.share(1 / 2))) is None:
                diverges = prove_closed(~needed, (), self._budget.share(1 / 2))
                return Found(follows(~posed(term), rule, diverges), None) if diverges else None
            known.append(converges)
        total = (stated[-1].args[1] if stated[-1].op == "implies" else stated[-1]).args[1]
        value, steps = self._cleared(total)
        return Found(follows(posed(term), *known), follows(eq(term, value), *known, *steps))

    def _by_calculus(self, term: Term) -> Found | None:
        def search(budget: Budget) -> Found | None:
            self._prover.search.budget = budget
            value = mean_of(term, self._prover.scope)
            return value and Found(value.posed, value.equation)

        return watched(search, self._budget.share(0.8))


def _is_finite(law: Term) -> bool:
    law = resolved(law)
    named = law.op == "distribution" and DISTRIBUTIONS[law.data]
    return law.op == "atoms" or bool(named and named.discrete and named.support(*law.args)[1] is not OO)


def _everywhere(goal: Term, pointwise: Theorem) -> Theorem:
    if goal.op == "forall":
        return generalise(goal.args[0], _everywhere(goal.args[1], pointwise))
    return follows(goal, pointwise)
