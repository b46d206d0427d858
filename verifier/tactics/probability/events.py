"""Solves a condition for one variable: it becomes a formula in bounds x < t and x <= t."""

from verifier.kernel.functions.elementary import exp, log
from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import (
    FALSE,
    ONE,
    RELATIONS,
    TRUE,
    ZERO,
    Term,
    conjunction,
    disjunction,
    make,
    num,
    var,
)
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_explicit
from verifier.tactics.integration.equality import equal
from verifier.tactics.integration.shapes import raised, times
from verifier.tactics.rational import coefficients, collected, factorise, product_of, tidy
from verifier.tactics.relations import PIECEWISE, branches, low_and_high, negated, ordered_alike
from verifier.tactics.steps import (
    at,
    eq,
    fact,
    follows,
    identity,
    implies,
    open_subterms,
    replace,
    rewritten,
    supposing,
)
from verifier.tactics.symbolic.factoring import equate
from verifier.tactics.symbolic.proof_state import Scope

MAX_STEPS, _LATEST_CASES = 120, 2
_A, _B = var("a"), var("b")


class Unsolved(Exception):
    """The condition cannot be solved for the variable."""


class Undecided(Exception):
    """The solution depends on a condition that does not involve the variable."""

    def __init__(self, condition: Term) -> None:
        self.condition = condition


def plainly(goal: Term, scope: Scope) -> Theorem | None:
    """A sign or an order. It is searched for if samples speak for it, if need be outside a thin case."""
    if scope.refutes(goal):
        return None
    if (theorem := scope.deduce(goal)) or scope.is_false(goal):
        return theorem
    explicit = [formula for formula in scope.formulas if is_explicit(formula)]
    wider = (scope.only(explicit[: len(explicit) - dropped]) for dropped in range(_LATEST_CASES + 1))
    sampled = next((other for other in wider if other.samples(goal).size), None)
    if sampled is None or sampled.refutes(goal) or (goal.op in RELATIONS and not is_explicit(goal)):
        return None
    return (scope if goal.op not in RELATIONS and scope.samples(goal).size else sampled).prove(goal)


def denied(formula: Term) -> Term:
    return {TRUE: FALSE, FALSE: TRUE}.get(formula, ~formula)


def _joined(op: str, formulas: list[Term]) -> Term:
    decisive, join = (FALSE, conjunction) if op == "and" else (TRUE, disjunction)
    return decisive if decisive in formulas else join(*formulas)


def _less(low: Term, high: Term, strict: bool) -> Term:
    return low < high if strict else low <= high


class Solver:
    """Each solution is equivalent to its condition on the support, by `lemmas` and linear arithmetic."""

    def __init__(self, x: Term, outer: Scope, scope: Scope) -> None:
        self.x, self.outer, self.scope = x, outer, scope  # only the second scope speaks of the variable
        self.lemmas: list[Theorem] = []
        self._steps = 0

    def holds(self, formula: Term) -> bool:
        """It is shown to hold throughout."""
        theorem = plainly(formula, self.scope if self.x in formula.free else self.outer)
        self.lemmas += [theorem] if theorem else []
        return theorem is not None

    def decide(self, condition: Term) -> bool:
        if self.holds(condition):
            return True
        if self.holds(negated(condition)):
            return False
        raise Undecided(condition)

    def solve(self, formula: Term) -> Term:
        op, args = formula.op, formula.args
        self._steps += 1
        if self._steps > MAX_STEPS or self.scope.search.budget.spent:
            raise Unsolved
        if op in ("true", "false"):
            return formula
        if op in ("and", "or"):
            return self._junction(op, args)
        if op == "not":
            return denied(self.solve(args[0]))
        if op in ("implies", "iff"):
            return self.solve(
                ~args[0] | args[1] if op == "implies" else implies(*args) & implies(*args[::-1])
            )
        if self.x not in formula.free:
            return TRUE if self.decide(formula) else FALSE
        if op in ("eq", "ne"):
            same = self.solve((args[0] <= args[1]) & (args[0] >= args[1]))
            return same if op == "eq" else denied(same)
        if op not in RELATIONS:
            raise Unsolved
        low, high = low_and_high(formula)
        strict = op in ("lt", "gt")
        if self.x not in high.free and low is self.x:
            return _less(low, high, strict)
        if self.x not in low.free and high is self.x:
            return ~_less(high, low, not strict)
        return self._compared(formula, low - high, strict)

    def _junction(self, op: str, parts: tuple[Term, ...]) -> Term:
        """A part that settles the whole spares the cases of the others."""
        solved, undecided = [], None
        for part in parts:
            try:
                solved.append(self.solve(part))
            except Undecided as cases:
                undecided = undecided or cases
            if (FALSE if op == "and" else TRUE) in solved:
                return _joined(op, solved)
        if undecided:
            raise undecided
        return _joined(op, solved)

    def _compared(self, relation: Term, gap: Term, strict: bool) -> Term:
        for formula, truth in ((relation, TRUE), (negated(relation), FALSE)):
            if not self.scope.refutes(formula) and (throughout := self.scope.deduce(formula)):
                self.lemmas.append(throughout)
                return truth
        atoms = self._atoms(gap)
        if any(part.op == "ite" and self.x in part.free for part in open_subterms(gap)) or (
            len(atoms) > 1 and any(atom.op in PIECEWISE for atom in atoms)
        ):
            return self._by_branches(relation)
        if [atom.op for atom in atoms] in (["exp", "exp"], ["log", "log"]):
            return self._merged(gap, atoms[0], atoms[1], strict)
        if (factored := factorise(gap)) is None:
            raise Unsolved
        self._equate(gap, factored.term)
        return self._product(gap, [(num(factored.constant), 1), *factored.powers], strict)

    def _merged(self, gap: Term, first: Term, second: Term, strict: bool) -> Term:
        """Two exponentials or two logs, as one of a quotient."""
        terms = collected(gap, lambda atom: self.x in atom.free)
        a, b, rest = (terms.pop(monomial, ZERO) for monomial in (((first, 1),), ((second, 1),), ()))
        (u,), (v,) = first.args, second.args
        if terms or (rest if first.op == "exp" else normal(a + b)) is not ZERO:
            raise Unsolved
        merged = a * log(u / v) + rest if first.op == "log" else a * exp(normal(u - v)) + b
        self._keep(equal(gap, merged if first.op == "log" else second * merged, self.scope))
        if first.op == "exp":
            self._scale(second, merged)
        return self.solve(_less(merged, ZERO, strict))

    def _atoms(self, term: Term) -> list[Term]:
        monomials = collected(term, lambda atom: self.x in atom.free)
        return list(dict.fromkeys(atom for monomial in monomials for atom, _ in monomial))

    def _equate(self, left: Term, right: Term) -> None:
        if normal(left) is not normal(right):
            self._keep(equate(left, right, self.scope))

    def _keep(self, theorem: Theorem | None) -> None:
        if theorem is None:
            raise Unsolved
        self.lemmas.append(theorem)

    def _by_branches(self, relation: Term) -> Term:
        part = next(p for p in open_subterms(relation) if p.op in PIECEWISE and self.x in p.free)
        cases = []
        for condition, value in branches(part):
            taken = follows(eq(part, value), assume(condition))
            self.lemmas.append(supposing(condition, rewritten(relation, taken)))
            cases.append(condition & replace(relation, {part: value}))
        return self.solve(disjunction(*cases))

    def _product(self, gap: Term, powers: list[tuple[Term, int]], strict: bool) -> Term:
        """Where the gap is negative. Its first factor is a numeral, and those of one sign are left out."""
        steady, varying = powers[:1], list[tuple[Term, int]]()
        moving = [base for base, power in powers if self.x in base.free and power > 0]
        for base, power in powers[1:]:
            alone = power == 1 and moving == [base]  # solving it tells its sign
            signed = not alone and (self.holds(base > 0) or self.holds(base < 0))
            (steady if signed else varying).append((base, power))
        if any(power < 0 and not self.holds(make("ne", base, 0)) for base, power in varying):
            raise Unsolved
        if not steady[1:] and len(varying) == 1 and varying[0][1] == 1:
            core = varying[0][0]
            return self._irreducible(core, strict) if steady[0][0].data > 0 else self._above(core, strict)
        factor, rest = product_of(steady), product_of(varying)
        if steady[1:]:
            rising = self.holds(factor > 0)
            self._scale(factor if rising else -factor, rest if rising else -rest)
            return self.solve(_less(rest, ZERO, strict) if rising else _less(ZERO, rest, strict))
        return self._signs(factor, varying, strict)

    def _above(self, core: Term, strict: bool) -> Term:
        return denied(self._irreducible(core, not strict))

    def _scale(self, factor: Term, term: Term) -> None:
        """A positive factor keeps the sign."""
        law = identity(implies(_A > 0, ordered_alike(_A * _B, 0, _B, 0)))
        self._keep(self.scope.use(at(law, a=factor, b=term)))

    def _signs(self, constant: Term, varying: list[tuple[Term, int]], strict: bool) -> Term:
        (base, power), *others = varying
        first = base ** (1 if power > 0 else -1)
        rest = constant * product_of([(base, power - (1 if power > 0 else -1)), *others])
        if power < 0:
            self.lemmas.append(at(identity(ordered_alike(1 / _A, 0, _A, 0)), a=base))

        def negative(a: Term, b: Term) -> Term:
            return (_less(a, ZERO, strict) & _less(ZERO, b, strict)) | (
                _less(ZERO, a, strict) & _less(b, ZERO, strict)
            )

        law = identity(make("iff", _less(_A * _B, ZERO, strict), negative(_A, _B)))
        self.lemmas.append(at(law, a=first, b=rest))
        return self.solve(negative(base, rest))

    def _irreducible(self, gap: Term, strict: bool) -> Term:
        if self.x not in gap.free:
            return self.solve(_less(gap, ZERO, strict))
        atom, *others = self._atoms(gap)
        terms = coefficients(gap, atom)
        degree = max(terms)
        if others or (terms.keys() - {0, degree} and degree != 2):
            raise Unsolved
        lead, rest = terms[degree], normal(gap - terms[degree] * atom**degree)
        if not self.holds(lead < 0) and not self.decide(lead > 0) and not self.decide(lead < 0):
            self.lemmas.append(self._vanishing(lead, atom**degree))
            return self.solve(_less(rest, ZERO, strict))
        part = atom if degree == 1 else atom**degree
        if 1 in terms and degree == 2:  # the square is completed
            shift = tidy(terms[1] / (2 * lead))
            part, rest = (atom + shift) ** 2, terms.get(0, ZERO) - lead * shift**2
        level, rising = tidy(-rest / lead), self.holds(lead > 0)
        self._equate(gap, lead * (part - level))
        self._scale(*((lead, part - level) if rising else (-lead, level - part)))
        return self._below(part, level, strict) if rising else denied(self._below(part, level, not strict))

    def _vanishing(self, factor: Term, term: Term) -> Theorem:
        return at(identity(implies(eq(_A, 0), eq(_A * _B, 0))), a=factor, b=term)

    def _below(self, part: Term, level: Term, strict: bool) -> Term:
        """Undoes the outermost function of a part that is compared with a constant."""
        op, args = part.op, part.args
        if part is self.x:
            return _less(part, level, strict)
        if op in ("abs", "min", "max"):
            bounds = [_less(value, level, strict) for _, value in branches(part)]
            return self.solve(disjunction(*bounds) if op == "min" else conjunction(*bounds))
        if op == "floor":
            whole = -make("floor", -level) if strict else make("floor", level) + 1
            whole = (level if strict else level + 1) if level.integer else whole
            return self.solve(args[0] < whole)
        if op == "log":
            self.lemmas += [fact("log-exp", x=level), fact("exp-positive", x=level)]
            return self._monotone(exp(level), strict, "log-increasing", args[0])
        if op == "pow" and self.x not in args[0].free:
            self._keep(self.outer.use(fact("power-by-exp", x=args[0], y=args[1])))
            return self._below(exp(args[1] * log(args[0])), level, strict)
        if op == "exp":
            self.lemmas.append(fact("exp-positive", x=args[0]))
            if not self.decide(level > 0):
                return FALSE
            self.lemmas.append(fact("exp-log", x=level))
            return self._monotone(log(level), strict, "exp-increasing", args[0])
        if op == "sqrt" or (op == "pow" and self.x not in args[1].free):
            return self._power(part, level, strict)
        raise Unsolved

    def _monotone(self, inverse: Term, strict: bool, law: str, inner: Term, **more: Term) -> Term:
        for x, y in ((inner, inverse), (inverse, inner)):
            order = fact(law, x=x, y=y, **more)
            self._keep(self.scope.use(order) if order.conclusion.op == "implies" else order)
        if (plain := _simplest(inverse)) is not inverse and (same := equal(inverse, plain, self.outer)):
            self.lemmas.append(same)
            inverse = plain
        return self.solve(_less(inner, inverse, strict))

    def _power(self, part: Term, level: Term, strict: bool) -> Term:
        base, exponent = (part.args[0], ONE / 2) if part.op == "sqrt" else part.args
        if part.op == "sqrt":
            self._keep(self.scope.use(fact("sqrt-as-power", x=base)))
        if not self.holds(base >= 0):
            if exponent.op != "num" or exponent.data % 2:
                raise Unsolved
            self.lemmas.append(at(identity(eq(_A**exponent, abs(_A) ** exponent)), a=base))
            base = abs(base)
        power = base**exponent
        if self.holds(exponent < 0):
            turned = 1 / base ** normal(-exponent)
            self._keep(equal(power, turned, self.scope))
            return self.solve(_less(turned, level, strict))
        positive = self.holds(power > 0)
        if not self.decide(level > 0 if strict or positive else level >= 0):
            self._keep(self.scope.prove(power >= 0))
            return FALSE
        root = raised(level, tidy(1 / exponent))
        self._keep(equal(root**exponent, level, self.outer))
        return self._monotone(root, strict, "power-increasing", base, z=exponent)


def _simplest(inverse: Term) -> Term:
    """The exponential of a sum with logs in it, as a product of powers."""
    if inverse.op != "exp":
        return ZERO if inverse is log(ONE) else inverse
    terms = collected(inverse.args[0], lambda atom: atom.op == "log")
    rest = terms.pop((), ZERO)
    if any(len(monomial) > 1 or monomial[0][1] > 1 for monomial in terms):
        return inverse
    powers = [raised(monomial[0][0].args[0], exponent) for monomial, exponent in terms.items()]
    return times(*powers, ONE if rest is ZERO else exp(rest)) if terms or rest is ZERO else inverse
