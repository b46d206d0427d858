"""Rewrites functions of sums and products into a few basic ones, so that algebra can see what cancels.

Logs are split into logs of irreducible factors, and exponentials, roots, sines and cosines are written in
terms of the largest argument of which all the others are multiples.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from math import gcd, lcm

from flint import fmpq, fmpz

from verifier.kernel.arithmetic import restate
from verifier.kernel.logic import assume
from verifier.kernel.normal import Monomial, from_polynomial, normal, polynomial, rank
from verifier.kernel.terms import ONE, PI, REAL, RELATIONS, ZERO, Term, make, num, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.steps import at, cut, eq, fact, follows, identity, open_subterms, rewritten, transitive
from verifier.tactics.symbolic.factoring import oriented, through
from verifier.tactics.symbolic.rational import equate, factorise, fraction_of, product_of
from verifier.tactics.symbolic.scope import Scope
from verifier.tactics.symbolic.terms import (
    functions_in,
    gap_of,
    is_whole_power,
    size,
    with_gap,
)

MAX_STEPS, MAX_MULTIPLE, MAX_FACTORED = 150, 12, 10**9
HALF = Fraction(1, 2)
_ANGLES = {HALF: "half", Fraction(1, 3): "third", Fraction(1, 4): "quarter", Fraction(1, 6): "sixth"}
_DEFINITIONS = {"sinh": "sinh-by-exp", "cosh": "cosh-by-exp", "tanh": "tanh-quotient", "tan": "tan-quotient"}


def _expansions(goal: Term, scope: Scope) -> dict[Term, Theorem]:
    """For the goal and each hypothesis that changes, an equation between its gap and the expanded gap."""
    key = (goal, scope.formulas)
    if key not in scope.search.expansions:
        relations = [goal, *(f for f in scope.bearing_on(goal) if f.op in RELATIONS and functions_in(f))]
        equations = {relation: expand(gap_of(relation), scope, relations) for relation in relations}
        scope.search.expansions[key] = {
            relation: equation for relation, equation in equations.items() if equation
        }
    return scope.search.expansions[key]


def can_expand(goal: Term, scope: Scope) -> bool:
    return bool(_expansions(goal, scope))


def by_expansion(goal: Term, scope: Scope) -> Theorem | None:
    """Proves the expanded goal, from expanded hypotheses."""
    equations = _expansions(goal, scope)
    lemmas = [
        follows(with_gap(formula, equation.conclusion.args[1]), equation, assume(formula))
        for formula, equation in equations.items()
        if formula is not goal
    ]
    inner = scope.only([*(f for f in scope.formulas if f not in equations), *(l.conclusion for l in lemmas)])
    if goal not in equations:
        theorem = inner.prove(goal)
        return theorem and cut(theorem, lemmas)
    expanded = inner.prove(with_gap(goal, equations[goal].conclusion.args[1]))
    return expanded and through(goal, equations[goal], cut(expanded, lemmas))


def expand(term: Term, scope: Scope, beside: Sequence[Term] = ()) -> Theorem | None:
    """term = its expansion, or None if that changes nothing. `beside` are terms to share arguments with."""
    expander, equation, current = _Expander(scope, beside), None, term
    for _ in range(MAX_STEPS):
        if scope.search.budget.spent or (step := expander.step(current)) is None:
            break
        step = step if step.conclusion.args[0] is current else rewritten(current, step)
        equation = step if equation is None else transitive(equation, step)
        current = step.conclusion.args[1]
    return None if normal(current) is normal(term) else equation


def _stating(theorem: Theorem | None, left: Term, right: Term) -> Theorem | None:
    """The same equation, with exactly these sides."""
    return theorem and (
        theorem if theorem.conclusion is eq(left, right) else restate(theorem, eq(left, right))
    )


def _scaled(monomial: Monomial, coefficient: Fraction) -> Term:
    return from_polynomial({monomial: fmpq(*coefficient.as_integer_ratio())}) if coefficient else ZERO


def _summands(term: Term) -> list[tuple[Monomial, Fraction]]:
    ordered = sorted(polynomial(term).items(), key=lambda item: [(rank(a), k) for a, k in item[0]])
    return [(monomial, fraction_of(coefficient)) for monomial, coefficient in ordered]


def _has_compound_divisor(term: Term) -> bool:
    return any(a.op == "div" and len(polynomial(a.args[1])) > 1 for m in polynomial(term) for a, _ in m)


class _Expander:
    def __init__(self, scope: Scope, beside: Sequence[Term]) -> None:
        self.scope, self.beside = scope, open_subterms(*beside)
        self.around: list[Term] = []
        self.settled: set[Term] = set()  # whatever else the term holds

    def step(self, whole: Term) -> Theorem | None:
        """An equation for the innermost subterm that can be rewritten."""
        parts = open_subterms(whole)
        self.around = [*parts, *self.beside]
        for part in parts:
            rule: Callable[[Term], Theorem | None] | None = getattr(self, f"_{part.op.lower()}", None)
            if part.op in _DEFINITIONS:
                rule = self._by_definition
            if rule is None or part in self.settled or is_whole_power(part) or part.sort != REAL:
                continue
            if (equation := rule(part)) is not None:
                return equation
            if part.op in ("log", "atan", "gamma", "tan"):
                self.settled.add(part)
        return None

    def _using(self, name: str, left: Term, **values: Term | Fraction | int) -> Theorem | None:
        """An axiom as an equation for `left`, which is one of its sides up to normal form."""
        theorem: Theorem | None = fact(name, **values)
        if theorem and theorem.conclusion.op == "implies":
            theorem = self.scope.use(theorem)
        if theorem is None:
            return None
        first, second = theorem.conclusion.args
        return _stating(theorem, left, second if normal(first) is normal(left) else first)

    def _by_definition(self, term: Term) -> Theorem | None:
        if term.op == "tan" and (inner := normal(term.args[0])).op == "atan":
            return self._using("tan-atan", term, x=inner.args[0])
        return self._using(_DEFINITIONS[term.op], term, x=term.args[0])

    def _with_argument(self, term: Term, argument: Term) -> Theorem | None:
        equation = equate(term.args[0], argument, self.scope)
        return equation and rewritten(term, equation)

    def _cancelled(self, term: Term) -> Theorem | None:
        """Cancels common factors in the argument."""
        argument = term.args[0]
        if not any(a.op == "div" for m in polynomial(argument) for a, _ in m) or not (
            whole := factorise(argument)
        ):
            return None
        simpler = whole.term
        if not _has_compound_divisor(simpler):
            parts = [factorise(_scaled(*summand)) for summand in _summands(simpler)]
            simpler = reduce(Term.__add__, (part.term for part in parts if part), ZERO)
        return self._with_argument(term, simpler) if size(normal(simpler)) < size(normal(argument)) else None

    def _unit(self, monomial: Monomial, coefficient: Fraction, ops: tuple[str, ...]) -> Fraction:
        """The largest number of which every coefficient of the monomial, in these functions, is a multiple."""
        found = [abs(coefficient)]
        for other in self.around:
            if other.op in ops and monomial in polynomial(other.args[0]):
                found.append(abs(fraction_of(polynomial(other.args[0])[monomial])))
        unit = Fraction(gcd(*(c.numerator for c in found)), lcm(*(c.denominator for c in found)))
        return unit if max(found) <= MAX_MULTIPLE * unit else abs(coefficient)

    def _exp(self, term: Term) -> Theorem | None:
        summands = _summands(term.args[0])
        if not summands:
            return self._using("exp-zero", term)
        if (cancelled := self._cancelled(term)) or _has_compound_divisor(term.args[0]):
            return cancelled
        monomial, coefficient = summands[0]
        if len(summands) > 1:
            first = _scaled(monomial, coefficient)
            return self._using("exp-sum", term, x=first, y=normal(term.args[0] - first))
        if [(atom.op, power) for atom, power in monomial] == [("log", 1)]:
            return self._using("power-by-exp", term, x=monomial[0][0].args[0], y=coefficient)
        unit = self._unit(monomial, coefficient, ("exp", "sinh", "cosh", "tanh"))
        if unit == coefficient:
            return None
        return self._using("exp-power", term, x=_scaled(monomial, unit), y=coefficient / unit)

    def _positive(self, *terms: Term) -> bool:
        return all(self.scope.sign(term) > 0 for term in terms)

    def _factored(self, term: Term) -> Theorem | None:
        """Writes the argument as a product of positive factors, and one for all whose sign varies."""
        argument = term.args[0]
        if (factored := factorise(argument)) is None:
            return None
        (constant, powers), varying = oriented(factored, self.scope)
        loose = [(base, power) for base, power in powers if base in varying and power % 2]
        pieces = [(base, power) for base, power in powers if (base, power) not in loose]
        if loose or constant < 0:
            pieces.insert(0, (product_of(loose) if constant > 0 else -product_of(loose), 1))
        for number, direction in ((abs(constant.numerator), 1), (constant.denominator, -1)):
            primes = fmpz(number).factor() if 0 < number < MAX_FACTORED else [(number, 1)]
            pieces += [(num(int(prime)), direction * int(power)) for prime, power in primes]
        product = product_of(pieces)
        unchanged = [power for _, power in pieces] == [1] and normal(product) is normal(argument)
        return None if product is argument or unchanged else self._with_argument(term, product)

    def _log(self, term: Term) -> Theorem | None:
        argument = term.args[0]
        op, args = argument.op, argument.args
        if argument is ONE:
            return self._using("log-one", term)
        if op == "exp":
            return self._using("log-exp", term, x=args[0])
        if op == "sqrt":
            as_power = self._using("sqrt-as-power", argument, x=args[0])
            inside = as_power and rewritten(term, as_power)
            split = inside and self._log(inside.conclusion.args[1])
            return inside and split and transitive(inside, split)
        names = {"mul": "log-product", "div": "log-quotient", "pow": "log-power"}
        if op in names and self._positive(*args[: 1 if op == "pow" else 2]):
            return self._using(names[op], term, x=args[0], y=args[1])
        return self._factored(term)

    def _sqrt(self, term: Term) -> Theorem | None:
        base = term.args[0]
        if base.op == "pow" and base.args[1] is num(2) and not self._positive(base.args[0]):
            return at(identity(eq(make("sqrt", var("a") ** 2), abs(var("a")))), a=base.args[0])
        finer = self._root_index(base) > 2
        if not (finer or self._splits(base) or base in (ZERO, ONE)):
            return self._factored(term)
        as_power = self._using("sqrt-as-power", term, x=base)
        split = as_power and self._pow(as_power.conclusion.args[1])
        return as_power and split and transitive(as_power, split)

    def _splits(self, base: Term) -> bool:
        factors = {"mul": base.args, "pow": base.args[:1], "sqrt": base.args, "exp": ()}.get(base.op)
        return factors is not None and self._positive(*factors)

    def _root_index(self, base: Term) -> int:
        roots = [t for t in self.around if t.op in ("pow", "sqrt") and normal(t.args[0]) is normal(base)]
        exponents = [num(HALF) if t.op == "sqrt" else normal(t.args[1]) for t in roots]
        index = lcm(*(e.data.denominator for e in exponents if e.op == "num"))
        return index if index <= MAX_MULTIPLE else 1

    def _pow(self, term: Term) -> Theorem | None:
        base, exponent = term.args[0], normal(term.args[1])
        if exponent.integer and exponent.op == "num":
            return None
        if normal(base) in (ZERO, ONE):
            return self._using("power-of-one" if normal(base) is ONE else "power-of-zero", term, y=exponent)
        if exponent.op != "num" or base.op == "exp":
            return self._using("power-by-exp", term, x=base, y=exponent) if self._positive(base) else None
        if self._splits(base):
            if base.op == "mul":
                return self._using("power-of-product", term, x=base.args[0], y=base.args[1], z=exponent)
            if base.op == "sqrt":
                as_power = self._using("sqrt-as-power", base, x=base.args[0])
                inside = as_power and rewritten(term, as_power)
                split = inside and self._pow(inside.conclusion.args[1])
                return inside and split and transitive(inside, split)
            return self._using("power-of-power", term, x=base.args[0], y=base.args[1], z=exponent)
        unit = Fraction(1, lcm(self._root_index(base), exponent.data.denominator))
        if factored := self._factored(term):
            return factored
        if exponent.data != unit and abs(exponent.data) <= MAX_MULTIPLE**2 * unit:
            return self._using("power-of-power", term, x=base, y=unit, z=exponent.data / unit)
        return self._using("sqrt-as-power", term, x=base) if exponent.data == HALF else None

    def _sin(self, term: Term) -> Theorem | None:
        op, summands = term.op, _summands(term.args[0])
        if not summands:
            return self._using(f"{op}-zero", term)
        if (cancelled := self._cancelled(term)) or _has_compound_divisor(term.args[0]):
            return cancelled
        turn = dict(summands).get(((PI, 1),), Fraction(0))
        angles = {normal(t.args[0]) for t in self.around if t.op in ("sin", "cos", "tan")}
        monomial, coefficient = (((PI, 1),), turn) if turn else summands[0]
        if len(summands) > 1:
            if len(angles) == 1 and not (turn and (2 * turn).denominator == 1):
                return None
            piece = coefficient
        elif coefficient < 0:
            return self._using("sin-odd" if op == "sin" else "cos-even", term, x=normal(-term.args[0]))
        elif turn in _ANGLES:
            return self._using(f"{op}-{_ANGLES[turn]}-pi", term)
        elif turn:
            piece = HALF if HALF < turn <= 4 else coefficient
        else:
            piece = self._unit(monomial, coefficient, ("sin", "cos", "tan"))
            piece *= max(1, coefficient / piece // 2)
        first = _scaled(monomial, piece)
        rest = normal(term.args[0] - first)
        return None if rest is ZERO else self._using(f"{op}-sum", term, x=first, y=rest)

    _cos = _sin

    def _atan(self, term: Term) -> Theorem | None:
        argument = normal(term.args[0])
        if argument is ZERO or (argument is ONE and term.op == "atan"):
            return self._using(f"{term.op}-{'zero' if argument is ZERO else 'one'}", term)
        if argument.op == "tan" and term.op == "atan":
            return self._using("atan-tan", term, x=argument.args[0])
        if all(coefficient < 0 for _, coefficient in _summands(argument)):
            return self._using(f"{term.op}-odd", term, x=normal(-argument))
        return self._cancelled(term)

    _erf = _atan

    def _erfc(self, term: Term) -> Theorem | None:
        """Left alone where it is the only one of its family, since the tail is lost in 1 - erf."""
        family = {normal(t) for t in self.around if t.op in ("erf", "erfc", "Q")}
        if len(family) == 1 and normal(term.args[0]) is not ZERO:
            return None
        return self._using("q-by-erfc" if term.op == "Q" else "erfc-complement", term, x=term.args[0])

    _q = _erfc

    def _gamma(self, term: Term) -> Theorem | None:
        argument = normal(term.args[0])
        if argument in (ONE, num(HALF)):
            return self._using("gamma-one" if argument is ONE else "gamma-half", term)
        if 1 <= dict(_summands(argument)).get((), 0) <= MAX_MULTIPLE and self._positive(argument - 1):
            return self._using("gamma-step", term, x=normal(argument - 1))
        return None

    def _lowergamma(self, term: Term) -> Theorem | None:
        shape, x = map(normal, term.args)
        if shape is ONE or x is ZERO:
            return self._using("lowergamma-one" if shape is ONE else "lowergamma-zero", term, x=x, y=shape)
        if 1 <= dict(_summands(shape)).get((), 0) <= MAX_MULTIPLE and self._positive(shape - 1):
            return self._using("lowergamma-step", term, x=x, y=normal(shape - 1))
        return None

    def _uppergamma(self, term: Term) -> Theorem | None:
        shape, x = term.args
        parts = self.scope.use(fact("gamma-parts", y=shape, x=x))
        return _stating(parts, term, make("gamma", shape) - make("lowergamma", shape, x))
