"""Any term as arithmetic on atoms, and any formula's truth value, for large values of the variable."""

from collections.abc import Callable, Sequence

from flint import fmpz

from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.normal import from_polynomial, normal, polynomial
from verifier.kernel.terms import FALSE, ONE, RELATIONS, TRUE, ZERO, Term, make, num, subterms
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.algebra import Atom, is_arithmetic, total
from verifier.tactics.asymptotics.elementary import of_branches, of_exp, of_floor, of_log, of_power, of_wave
from verifier.tactics.asymptotics.equations import HOLE, A, B, chain, flipped, inside, itself, law, right
from verifier.tactics.asymptotics.implicit import of_implicit
from verifier.tactics.asymptotics.leading import Leading, Plan
from verifier.tactics.asymptotics.special import of_function
from verifier.tactics.asymptotics.tail import Stuck, Undecided
from verifier.tactics.identities import nearest_fraction, prove_equal
from verifier.tactics.inspection import is_explicit
from verifier.tactics.outlines import carried
from verifier.tactics.relations import negated
from verifier.tactics.steps import as_stated, cut, eq, fact, follows, implies
from verifier.tactics.symbolic.proof_state import Scope

STEPS: dict[str, Callable[[Leading, Term], Theorem]] = {
    **dict.fromkeys(FUNCTIONS, of_function),
    **dict.fromkeys(["sin", "cos"], of_wave),
    **dict.fromkeys(["abs", "min", "max", "ite"], of_branches),
    "exp": of_exp,
    "log": of_log,
    "pow": of_power,
    "floor": of_floor,
    "sqrt": lambda germs, term: germs.use(fact("sqrt-as-power", x=term.args[0])),
}
_TRUE_AT = {"lt": {-1}, "le": {-1, 0}, "eq": {0}, "ne": {-1, 1}, "ge": {0, 1}, "gt": {1}}


class Germs(Leading):
    def __init__(self, t: Term, scope: Scope, plan: Plan, given: Sequence[Theorem]) -> None:
        super().__init__(t, scope, plan)
        self.given = given
        self._rewritten: dict[Term, Theorem] = {}
        self._established: dict[Term, Theorem] = {}
        self._solutions = _solutions(scope)

    def rewrite(self, term: Term) -> Theorem:
        if term not in self._rewritten:
            self._rewritten[term] = (
                self._by_parts(term, self.rewrite) if is_arithmetic(term) else self._leaf(term)
            )
        return self._rewritten[term]

    def _by_parts(self, term: Term, each: Callable[[Term], Theorem]) -> Theorem:
        steps, args = [itself(term)], list(term.args)
        for i, equation in enumerate(map(each, term.args)):
            if right(equation) is not args[i]:
                context = make(term.op, *args[:i], HOLE, *args[i + 1 :])
                steps.append(inside(lambda _: context, equation))  # noqa: B023  (it is called at once)
                args[i] = right(equation)
        return chain(*steps)

    def _leaf(self, term: Term) -> Theorem:
        if atom := self.algebra.find(term):
            return itself(term) if atom.term is term else compute(eq(term, atom.term))
        if self.scope.search.budget.spent:
            raise Stuck
        if term.op == "named" or (term.op == "call" and term.args[0].op == "lambda"):
            step = unfold(term)
        elif self.t not in term.free:
            step = self._constant(term)
        elif term.op in STEPS:
            step = self._as_before(term) or STEPS[term.op](self, term)
        else:
            step = of_implicit(self, term, self.given)
        return chain(step, self._leaf(term) if right(step) is term else self.rewrite(right(step)))

    def _as_before(self, term: Term) -> Theorem | None:
        """A function of an argument that was met in coarser roots must get the same atoms again."""
        if not self.outdated or term.op not in FUNCTIONS or len(term.args) > 1:
            return None
        now = self.reduced(term.args[0])
        for earlier in [other for other in self._rewritten if other.op == term.op and self.t in other.free]:
            then = self.rewrite(earlier.args[0])
            then = chain(then, self.current(right(then)))
            if self.algebra.ratio(right(then)) == self.algebra.ratio(right(now)):
                equal = chain(now, self.same(right(now), right(then)), flipped(then))
                return chain(inside(lambda a: make(term.op, a), equal), self.rewrite(earlier))
        return None

    def _constant(self, term: Term) -> Theorem:
        """A simpler form, so that fewer coefficients are 0 in disguise; or else it becomes an atom."""
        if solution := self._solutions.get(normal(term)):
            return as_stated(solution, eq(term, right(solution)))
        if term.op in STEPS and term.op != "ite":
            if right(step := self._by_parts(term, self.reduced)) is not term:
                return step
            if normal(term).op == "num":
                return compute(eq(term, normal(term)))
            if term.op == "pow" and term.args[0] is ONE:
                return fact("power-of-one", y=term.args[1])
            if term.op == "log" and term.args[0].op == "exp":
                return fact("log-exp", x=term.args[0].args[0])
            simpler = None if term.free or not is_explicit(term) else _simpler(term)
            if simpler is not None and (equal := prove_equal(term, simpler, self.scope.search.budget)):
                return equal
        self.algebra.add(Atom(term))
        return itself(term)

    def establish(self, formula: Term) -> Theorem:
        if formula not in self._established:
            true, lemmas = self.truth(formula)
            if not true:
                raise Stuck
            self._established[formula] = _from(formula, lemmas)
        return self._established[formula]

    def truth(self, formula: Term) -> tuple[bool, list[Theorem]]:
        op, args = formula.op, formula.args
        if op in ("and", "or"):
            return self._junction(args, decisive=op == "or")
        if op == "implies":
            return self._junction((~args[0], args[1]), decisive=True)
        if op == "not":
            true, lemmas = self.truth(args[0])
            return not true, lemmas
        if op == "named":
            true, lemmas = self.truth(args[0])
            return true, [*lemmas, unfold(formula)]
        if normal(formula) in (TRUE, FALSE):
            return normal(formula) is TRUE, []
        if self.t not in formula.free:
            case, theorem = self.one_of(formula, negated(formula))
            return case == 0, [theorem]
        try:
            if op not in RELATIONS:
                raise Stuck
            sign, theorem = self.sign(args[0] if args[1] is ZERO else args[0] - args[1])
        except Undecided:
            if theorem_or_none := self._by_the_prover(formula, Scope.see):
                return True, [theorem_or_none]
            raise
        except Stuck:
            if theorem_or_none := self._by_the_prover(formula, Scope.prove):
                return True, [theorem_or_none]
            raise
        return sign in _TRUE_AT[op], [theorem]

    def _junction(self, parts: tuple[Term, ...], decisive: bool) -> tuple[bool, list[Theorem]]:
        found, stuck = [], None
        for part in parts:
            try:
                true, lemmas = self.truth(part)
            except Stuck as error:
                stuck = stuck or error
                continue
            if true == decisive:
                return decisive, lemmas
            found += lemmas
        if stuck:
            raise stuck
        return not decisive, found

    def _by_the_prover(
        self, formula: Term, attempt: Callable[[Scope, Term], Theorem | None]
    ) -> Theorem | None:
        """For what has no leading term, such as 1 + sin(t) >= 0, or the convergence of an integral."""
        large = self.past(self.variable_grows(), 2, True)
        theorem = attempt(self.scope.given(large.conclusion), formula)
        return theorem and cut(theorem, [large])


def _from(formula: Term, lemmas: list[Theorem]) -> Theorem:
    """By linear arithmetic, which the commonest cases can do without."""
    known = lemmas[0].conclusion if len(lemmas) == 1 else None
    if known is formula:
        return lemmas[0]
    if normal(formula) is TRUE:
        return compute(formula)
    if known is not None and {formula.op, known.op} <= {*RELATIONS} and formula.args == known.args:
        return law(
            implies(make(known.op, A, B), make(formula.op, A, B)), *lemmas, a=known.args[0], b=known.args[1]
        )
    return carried(formula, *lemmas)


def _solutions(scope: Scope) -> dict[Term, Theorem]:
    """The equations among the parameters, each solved for a constant that the earlier ones do not use."""
    solved: dict[Term, Theorem] = {}
    for equation in (formula for formula in scope.formulas if formula.op == "eq" and is_explicit(formula)):
        gap = polynomial(equation.args[0] - equation.args[1])
        alone = [monomial[0][0] for monomial in gap if len(monomial) == 1 and monomial[0][1] == 1]
        for atom in sorted(alone, key=lambda atom: atom.op != "var"):
            value = from_polynomial({m: -c / gap[((atom, 1),)] for m, c in gap.items() if m != ((atom, 1),)})
            if atom.free and atom not in subterms(value, *(known.conclusion for known in solved.values())):
                solved[atom] = follows(eq(atom, value), assume(equation))
                break
    return solved


def _simpler(constant: Term) -> Term | None:
    """A fraction that it seems to be, or the log of a fraction by the logs of its factors."""
    if (guess := nearest_fraction(constant)) is not None:
        return num(guess)
    if constant.op == "log" and (q := constant.args[0]).op == "num" and q.data > 0:
        parts = [
            (int(p), s * k)
            for n, s in [(q.data.numerator, 1), (q.data.denominator, -1)]
            for p, k in fmpz(n).factor_smooth(16)
        ]
        return None if parts == [(q.data, 1)] else total(k * make("log", p) for p, k in parts)
    return None
