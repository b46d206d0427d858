"""The proof language."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import singledispatch

from verifier.errors import ProofError
from verifier.kernel.logical import calculus
from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.deduction import (
    congruence,
    discharge,
    generalise,
    instantiate,
    label,
    modus_ponens,
)
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import BOOL, Operand, Term, make, num, var
from verifier.kernel.theorem import Theorem
from verifier.proof import computed, reductions
from verifier.proof.derived import forget, hardest_case
from verifier.proof.failure import explain_failure
from verifier.proof.routine import Context, Stuck, routine
from verifier.proof.unsat_cores import by_linear
from verifier.tactics.steps import as_stated, none_of

_RELATIONS = {"<=": "le", "<": "lt", ">=": "ge", ">": "gt", "==": "eq"}


@singledispatch
def theorem_of(source: object) -> Theorem:
    """What citing `source` gives. Lemmas and claims have proofs of their own, so they register here."""
    if not isinstance(source, Theorem):
        raise ProofError(f"only a lemma, a claim or a theorem can be cited, not {source!r}")
    return source


class Proof:
    """A goal, and what has been shown towards it.

    Every later step may use an earlier one linearly. Cite a fact where it must be multiplied by another.
    `step`, `induction`, `termwise` and `outcomes` open a proof inside this one: use it in a `with` block,
    or finish it at once with `qed`.
    """

    drawn: Term  # in a proof by outcomes, the outcome; the random value itself is abs(drawn)

    def __init__(self, goal: Term, context: Context, name: str = "", parent: Proof | None = None) -> None:
        if not isinstance(goal, Term) or goal.sort != BOOL:
            raise ProofError(f"a step needs a formula, not {goal!r}; write Eq(a, b) for a == b")
        self.goal, self.context, self.name = goal, context, name
        self._parent = parent
        self._theorem: Theorem | None = None
        self._closers: list[Callable[[Theorem], Theorem]] = []

    def have(self, goal: Term, *by: Fact, name: str = "", unfold: Iterable[Term] = ()) -> Theorem:
        """A routine step: logic, arithmetic, and instances of what is known."""
        return self._open(goal, name, unfold).qed(*by)

    def step(self, goal: Term, name: str = "", unfold: Iterable[Term] = ()) -> Proof:
        """A step with a proof of its own, in which the goal's variables are fixed and its premises
        assumed."""
        return self._open(goal, name, unfold)._introduce()

    def induction(self, goal: Term, name: str = "", unfold: Iterable[Term] = ()) -> Proof:
        """Prove `ForAll((k, low, high), A)`, given A at k - 1 when k > low."""
        inner = self._open(goal, name, unfold)
        if goal.op == "forall" and inner.context.arbitrary(goal) is not goal.args[0]:
            raise ProofError(f"induction on {goal.args[0].name}, which is fixed here: use another index")
        return inner._reduce(reductions.by_induction(goal))

    def termwise(self, goal: Term, index: Term, name: str = "", unfold: Iterable[Term] = ()) -> Proof:
        """Compare sums over one range, by comparing their terms at `index`."""
        inner = self.step(goal, name, unfold)
        return inner._reduce(reductions.termwise(inner.goal, index))

    def outcomes(self, goal: Term, name: str = "", unfold: Iterable[Term] = ()) -> Proof:
        """Compare probabilities, by comparing their events at each outcome. `drawn` is then that outcome."""
        inner = self.step(goal, name, unfold)
        reduction = reductions.by_outcomes(inner.goal)
        inner.drawn = inner.context.arbitrary(reduction.goal)
        return inner._reduce(reduction)

    def chain(self, first: Term, *links: tuple[str, Operand, *tuple[Fact, ...]], name: str = "") -> Theorem:
        """`chain(a, ("<=", b), ("==", c, fact))` proves each link, and concludes a <= c."""
        used = {link[0] for link in links}
        rising, falling = used & {"<", "<="}, used & {">", ">="}
        if not links or not used <= set(_RELATIONS) or (rising and falling):
            raise ProofError("a chain needs links of ==, and of either < and <=, or > and >=")
        relation = min(rising or falling or used)  # the strict one sorts first
        with self.step(make(_RELATIONS[relation], first, links[-1][1]), name) as whole:
            for symbol, following, *by in links:
                whole.have(make(_RELATIONS[symbol], first, following), *by)
                first = num(following)
        return whole.theorem

    def instance(self, source: object, **values: Operand) -> Theorem:
        """A lemma, a claim or a theorem, with its variables set by name. It still has its hypotheses."""
        theorem = theorem_of(source)
        variables = {v.name: v for v in theorem.conclusion.free}
        if unknown := sorted(set(values) - set(variables)):
            raise ProofError(
                f"there is no variable {unknown[0]} to set; there are {', '.join(sorted(variables))}"
            )
        return instantiate(theorem, tuple((variables[name], num(v)) for name, v in values.items()))

    def use(self, source: object, *by: Fact, **values: Operand) -> Theorem:
        """The conclusion of an `instance`, whose hypotheses must follow routinely."""
        theorem = self.instance(source, **values)
        if theorem.conclusion.op == "implies":
            premise = Proof(theorem.conclusion.args[0], self.context, "the hypotheses of a cited result")
            theorem = modus_ponens(theorem, premise.qed(*by))
        self.know(theorem)
        return theorem

    def know(self, *facts: Theorem) -> None:
        """Let later steps use theorems that were made elsewhere, such as instances from `at`."""
        for fact in facts:
            self.context = self.context.knowing(fact)

    def follows(self, goal: Term, *by: Fact) -> Theorem:
        """The goal as it stands, by logic and linear arithmetic from `by` and what this step assumes."""
        theorem = by_linear(goal, self._citing(by).cited)
        if theorem is None:
            raise ProofError(explain_failure(self.name, Stuck(goal, self.context)))
        self.know(theorem)
        return theorem

    def by_coefficients(self) -> Theorem:
        """Finish: the goal is rational inequalities on the polyhedron that the assumptions describe."""
        self.know(computed.by_coefficients(self.goal, self.context.assumed))
        return self.qed()

    def multiply(self, equation: Theorem, factor: Term) -> None:
        """Multiply both sides of an equation, where a nonlinear step would otherwise have to find the
        factor."""
        hole = fresh(var("hole"), [factor])
        self.know(modus_ponens(congruence(factor * hole, hole, *equation.conclusion.args), equation))

    def congruent(self, term: Term, variable: Term, left: Operand, right: Operand) -> Theorem:
        """If `left` equals `right`, `term` is the same with either for `variable`, even inside a sum."""
        return congruence(term, variable, num(left), num(right))

    def rises(self, f: Term, over: tuple[Term, Operand, Operand], *by: Fact, name: str = "") -> Theorem:
        """f(low) <= f(high), because the derivative of f is non-negative in between."""
        variable, low, high = over
        rule = calculus.monotone(f, variable, num(low), num(high), False)
        with self.step(rule.conclusion.args[1], name) as whole:
            whole.use(rule, *by)
        return whole.theorem

    def obtain(self, variable: Term, existential: Theorem) -> Theorem:
        """Let `variable` be a value that a "there is" fact promises."""
        formula = existential.conclusion
        if formula.op != "exists" or any(
            variable in t.free for t in (self.goal, formula, *self.context.assumed)
        ):
            raise ProofError(
                f"obtain needs a 'there is' fact, and a variable that is not in use: {variable!r}"
            )
        case = hardest_case(none_of(formula), variable)
        fact = arithmetic(body_at(formula, variable), (existential, case))
        self.context = replace(self.context, assumed=(*self.context.assumed, case.conclusion)).citing(fact)
        self._closers.append(lambda theorem: forget(case, variable, theorem))
        return fact

    def witness(self, variable: Term, value: Operand) -> None:
        """Where the goal says "there is a `variable`", this is it."""
        self.context = replace(self.context, witnesses={**self.context.witnesses, variable.name: num(value)})

    def qed(self, *by: Fact) -> Theorem:
        """Finish: the goal follows routinely."""
        context = self._citing(by)
        try:
            theorem = routine(self.goal, context)
        except Stuck as stuck:
            raise ProofError(explain_failure(self.name, stuck, self.goal, context)) from None
        for close in reversed(self._closers):
            theorem = close(theorem)
        self._theorem = label(theorem, "step", self.name) if self.name and self._parent else theorem
        if self._parent:
            self._parent.context = self._parent.context.knowing(self._theorem)
        return self._theorem

    @property
    def theorem(self) -> Theorem:
        return self._theorem or self.qed()

    def __enter__(self) -> Proof:
        return self

    def __exit__(self, error_type: type | None, *_: object) -> None:
        if error_type is None and self._theorem is None:
            self.qed()

    def _citing(self, facts: Iterable[Fact]) -> Context:
        return self.context.citing(*(fact.theorem if isinstance(fact, Proof) else fact for fact in facts))

    def _open(self, goal: Term, name: str, unfold: Iterable[Term]) -> Proof:
        opened = (*self.context.opened, *map(normal, unfold))
        # Later steps reach a named one's work through its result, so that its name shows in the proof.
        proved = (
            {known: [*ways] for known, ways in self.context.proved.items()} if name else self.context.proved
        )
        return Proof(goal, replace(self.context, opened=opened, proved=proved), name, self)

    def _reduce(self, reduction: reductions.Reduction) -> Proof:
        self.goal = reduction.goal
        self._closers.append(reduction.conclude)
        return self._introduce()

    def _introduce(self) -> Proof:
        while self.goal.op in ("forall", "implies"):
            self._introduce_one(self.goal)
        return self

    def _introduce_one(self, goal: Term) -> None:
        if goal.op == "implies":
            self.goal, self.context = goal.args[1], self.context.assuming(goal.args[0])
            self._closers.append(lambda theorem: discharge(goal.args[0], theorem))
        else:
            name = self.context.arbitrary(goal)
            self.goal = body_at(goal, name)
            self._closers.append(lambda theorem: as_stated(generalise(name, theorem), goal))


Fact = Theorem | Proof
