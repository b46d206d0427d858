"""Reasoning about all large values of one variable.

A theorem here is about one place on the way. It may assume any formula that is known to hold eventually.
"""

from abc import ABC, abstractmethod
from functools import cache

from verifier.kernel.approach import tends
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import assume, modus_ponens
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.limits import approaching, change_of_variable, eventual, limit_laws
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import LIMIT, OO, TRUE, ZERO, Operand, Term, make, num, var
from verifier.kernel.theorem import Theorem
from verifier.language import exp, log
from verifier.tactics.asymptotics.equations import A, B, C, D, law, right
from verifier.tactics.limit_lemmas import beyond, reciprocal_limit, squeeze
from verifier.tactics.steps import conjuncts, detach, eq, fact, follows, for_any, implies, parts_of, supposing
from verifier.tactics.symbolic.proof_state import Scope


class Stuck(Exception):
    """The expansion cannot go on."""


class TooLong(Stuck):
    """Its terms have become too many."""


class Undecided(Stuck):
    """It can go on in each of these cases of the parameters."""

    def __init__(self, *cases: Term) -> None:
        self.cases = cases


def value_of(limit: Theorem) -> Term:
    return limit.conclusion.args[3]


def revalued(limit: Theorem, equation: Theorem) -> Theorem:
    """The same limit, with its value in the form on the right of the equation."""
    if value_of(limit) is right(equation):
        return limit
    return modus_ponens(
        limit_laws(tends(limit.conclusion, right(limit), right(equation)), (limit,)), equation
    )


class Tail(ABC):
    def __init__(self, t: Term, scope: Scope) -> None:
        self.t, self.scope = t, scope
        self.way = make("eventually", t, TRUE, OO, data="")
        self._eventual: dict[Term, Theorem] = {}
        self._signs: dict[Term, tuple[int, Theorem]] = {}

    @abstractmethod
    def establish(self, formula: Term) -> Theorem:
        """The formula, for large values. Raises Stuck."""

    @abstractmethod
    def same(self, first: Term, second: Term) -> Theorem:
        """Two forms of one rational function are equal."""

    def use(self, theorem: Theorem) -> Theorem:
        """The conclusion of a fact that may have a condition."""
        if theorem.conclusion.op != "implies":
            return theorem
        needs = conjuncts(theorem.conclusion.args[0])
        proofs = (
            self.always(self.establish(n.args[1])) if n.op == "eventually" else self.establish(n)
            for n in needs
        )
        return detach(theorem, *proofs)

    def always(self, theorem: Theorem) -> Theorem:
        """That the conclusion holds eventually."""
        facts = [known for formula, known in self._eventual.items() if formula in theorem.hypotheses]
        return eventual(self.way, theorem, tuple(facts))

    def granted(self, theorem: Theorem) -> Theorem:
        """What holds eventually, as an assumption about one place."""
        self._eventual.setdefault(right(theorem), theorem)
        return assume(right(theorem))

    def past(self, limit: Theorem, bound: Operand, above: bool) -> Theorem:
        return self.granted(self.use(beyond(limit, num(bound), above)))

    def by_laws(self, body: Term, value: Term, *known: Theorem) -> Theorem:
        theorem = limit_laws(tends(self.way, body, value), known)
        *divisors, reached = conjuncts(theorem.conclusion.args[0])
        return detach(theorem, *map(self.establish, divisors), self.same(*reached.args))

    def along(self, equation: Theorem, limit: Theorem) -> Theorem:
        """If f = g and g has a limit, f has it too."""
        (f, g), value = equation.conclusion.args, value_of(limit)
        if f is limit.conclusion.args[1]:
            return limit
        if value.sort == LIMIT:
            return self.squeezed(
                f, limit, law(implies(eq(A, B), A >= B if value is OO else A <= B), equation, a=f, b=g)
            )
        nearer = law(implies(eq(A, B), abs(A - C) <= abs(B - C)), equation, a=f, b=g, c=value)
        return self.squeezed(f, limit, nearer)

    def squeezed(self, f: Term, limit: Theorem, nearer: Theorem) -> Theorem:
        return modus_ponens(squeeze(limit, f), self.always(nearer))

    def inverse(self, limit: Theorem) -> Theorem:
        """The reciprocal of a term with an infinite limit tends to 0."""
        up = value_of(limit) is OO
        return modus_ponens(reciprocal_limit(limit, up), self.always(self.past(limit, 0, up)))

    def damped(self, null: Theorem, bounds: Theorem) -> Theorem:
        """A term that tends to 0, times one with `low <= it <= high` for two numerals, tends to 0."""
        small, ((low, swinging), (_, high)) = right(null), (part.args for part in bounds.conclusion.args)
        size = max(abs(low.data), abs(high.data))
        within = follows(abs(swinging) <= size, bounds)
        nearer = law(
            implies(abs(B) <= C, abs(A * B - 0) <= abs(C * A - 0)), within, a=small, b=swinging, c=size
        )
        return self.squeezed(small * swinging, self.by_laws(size * small, ZERO, null), nearer)

    def variable_grows(self) -> Theorem:
        return parts_of(approaching(self.way))[0]

    def log_grows(self, limit: Theorem) -> Theorem:
        return self.use(change_of_variable(_log_is_unbounded(), limit))

    def exp_vanishes(self, limit: Theorem) -> Theorem:
        """The exponential of a term that tends to -oo."""
        u = right(limit)
        known = (A < 0) & eq(B * C, D) & eq(D, 1) & (C > 1 - A)
        product = follows(eq(exp(u) * exp(-u), exp(0)), fact("exp-sum", x=u, y=-u))
        negative = self.past(limit, 0, False)
        tangent = follows(exp(-u) > 1 - u, negative, fact("exp-tangent", x=-u))
        nearer = law(
            implies(known, abs(B - 0) <= abs(1 / A - 0)),
            *(negative, product, fact("exp-zero"), tangent),
            **{"a": u, "b": exp(u), "c": exp(-u), "d": exp(0)},
        )
        return self.squeezed(exp(u), self.inverse(limit), nearer)

    def log_is_slower(self, limit: Theorem) -> Theorem:
        """If u tends to oo, log(u)/u tends to 0."""
        u, slow = right(limit), self.log_grows(limit)
        positive, undone = (
            self.past(slow, 0, True),
            modus_ponens(fact("exp-log", x=u), self.past(limit, 0, True)),
        )
        below = follows(u >= log(u) ** 2 / 2, positive, undone, fact("exp-taylor-2", x=log(u)))
        formula = implies((A > 0) & (B >= A**2 / 2), abs(A / B - 0) <= abs(2 * (1 / A) - 0))
        bound = self.by_laws(2 * (1 / log(u)), ZERO, self.inverse(slow))
        return self.squeezed(log(u) / u, bound, law(formula, positive, below, a=log(u), b=u))

    def sign_of_constant(self, constant: Term) -> tuple[int, Theorem]:
        """Its sign, and that it is above, below or equal to 0."""
        if constant not in self._signs:
            self._signs[constant] = self._find_sign(constant)
        return self._signs[constant]

    def _find_sign(self, constant: Term) -> tuple[int, Theorem]:
        cases = {1: constant > 0, -1: constant < 0, 0: eq(constant, 0)}
        for sign, case in cases.items():
            if normal(case) is TRUE:
                return sign, compute(case)
        sign, theorem = self.one_of(*cases.values())
        return list(cases)[sign], theorem

    def one_of(self, *cases: Term) -> tuple[int, Theorem]:
        """Which of some exhaustive conditions on the parameters holds."""
        likely = [case for case in cases if not self.scope.refutes(case)]
        for attempt in (self.scope.known, self.scope.see, self.scope.prove):
            for case in sorted(likely, key=lambda case: case.op != "eq"):
                if theorem := attempt(case):
                    return cases.index(case), theorem
        raise Undecided(*cases) if cases[0].free else Stuck


@cache
def _log_is_unbounded() -> Theorem:
    """By the definition: log(y) > b as soon as y > exp(b)."""
    y = var("#y")
    goal = make("tends", y, log(y), OO, OO, data="")
    definition, grows = unfold(goal), parts_of(approaching(goal))[0]

    def past(step: Term) -> Theorem:
        b = step.args[0].args[0]
        large = modus_ponens(beyond(grows, exp(b), True), compute(TRUE))
        rules = fact("log-increasing", x=exp(b), y=y), fact("exp-positive", x=b), fact("log-exp", x=b)
        above = follows(body_at(step.args[1], y), assume(y > exp(b)), *rules)
        return supposing(step.args[0], eventual(goal, above, (large,)))

    return follows(goal, definition, *filter(None, [for_any(right(definition), [], past)]))
