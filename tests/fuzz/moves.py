"""For each logical, algebraic and analytic rule, arguments that are near enough to right to be accepted."""

from fractions import Fraction

from verifier.kernel.logical.axioms import AXIOMS
from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.deduction import assume, induction_premise
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import OO, ZERO, make, num, subterms
from verifier.kernel.theorem import RULES

from .approaches import ApproachMoves
from .chances import ChanceMoves
from .improper import improper_integral, series
from .slopes import SlopeMoves
from .terms import CONTINUOUS, DISCRETE, A, F, K, N, T, Terms, X, Y
from .total import ILL_POSED, tree


class Moves(SlopeMoves, ApproachMoves, ChanceMoves, Terms):
    """A method named after a rule gives its arguments. `theorems` are those that have been derived so far."""

    def __init__(self, rng):
        super().__init__(rng)
        self.theorems = [assume(self.formula())]
        self.known = {}  # the oracle's values for improper integrals and series
        self.points = []  # where the last goal is most likely to be false

    def theorem(self, op=None):
        return self.pick([t for t in self.theorems[-5:] if t.conclusion.op == op] or self.theorems[-3:])

    def flag(self):
        return self.rng.random() < 0.5

    def near(self, term):
        """The term, or its normal form, or a slip of the pen: one part changed, or two variables mixed up."""
        if self.rng.random() < 0.4:
            return self.pick([term, normal(term)])
        old = self.pick([part for part in subterms(term) if part.sort == "real"] or [X])
        new = self.pick([X, Y, T] if old.kind == "real" else [K, N])
        if old.op != "var":
            new = self.pick([old + 1, -old, abs(old), self.pick([old, *old.args])])

        def changed(part):
            return new if part is old else make(part.op, *map(changed, part.args), data=part.data)

        return changed(term)

    def assume(self):
        return (self.formula(),)

    def discharge(self):
        theorem = self.theorem()
        return self.near(self.pick(sorted(theorem.hypotheses, key=repr) or [self.formula()])), theorem

    def modus_ponens(self):
        implication = self.theorem("implies")
        premise = implication.conclusion.args[0] if implication.conclusion.op == "implies" else self.formula()
        return implication, self.pick([assume(self.near(premise))] * 3 + [self.theorem()])

    def conjoin(self):
        return (tuple(self.theorem() for _ in range(self.pick([0, 2, 2, 3]))),)

    def conjunct(self):
        whole = self.pick(
            [self.theorem("and"), assume(self.formula() & self.formula()), assume(self.formula())]
        )
        return whole, self.near(self.pick(whole.conclusion.args or [whole.conclusion]))

    def instantiate(self):
        return self.theorem(), tuple((x, self.like(x)) for x in (self.variable() for _ in range(3)))

    def generalise(self):
        return self.variable(), self.theorem()

    def instance(self):
        bound = self.variable()
        identity = RULES["unroll"](self.openable()).conclusion  # true, so that the premise is met
        body = self.pick([identity, identity, self.formula()])
        return make(self.pick(["forall"] * 5 + ["exists"]), bound, body), self.like(
            self.pick([bound, bound, X])
        )

    def induction(self):
        index, start = self.pick([N, N, N, K, X]), self.pick([self.integer(), num(1), num(2), self.number()])
        formula = make(
            self.pick(["gt", "ge", "ne"]), self.pick([index, index**2]), self.pick([start, ZERO, K])
        )
        premise = induction_premise(index, start, formula)
        premise = self.pick([premise, premise, self.near(premise), premise.args[1]])
        premises = self.pick([(), (), (assume(self.relation(lambda: self.algebraic(0))),)])
        return index, start, RULES["arithmetic"](make("implies", premise, formula), premises, "mixed")

    def congruence(self):
        hole = self.variable()
        left = self.like(hole)
        return self.pick([self.real(3), self.formula()]), hole, left, self.near(left)

    def label(self):
        return self.theorem(), self.pick(["step", "lemma", "claim", "axiom"]), "text"

    def compute(self):
        term = self.pick([self.algebraic(3), self.real(3)])
        return (make(self.pick(["eq", "eq", "le", "lt"]), term, self.near(self.near(term))),)

    def restate(self):
        theorem = self.pick([self.theorem(), assume(self.formula(2))])
        return theorem, self.near(theorem.conclusion)

    def arithmetic(self):
        premises = [assume(self.relation(lambda: self.algebraic(1))) for _ in range(self.pick([0, 1, 2, 3]))]
        term = self.algebraic(2)
        sides = iter([term, self.pick([self.near(term), self.number()])])
        return self.relation(sides.__next__), tuple(premises), self.pick(["linear", "real", "mixed"])

    def field(self):
        a, b, c, d = (self.algebraic(self.pick([0, 1, 2])) for _ in range(4))
        left, right = self.pick([
            (a / b + c / d, (a * d + b * c) / (b * d)), (a / (b / c), a * c / b), (a * b / b, a),
            (1 / (1 / a + 1 / b), a * b / (a + b)), ((a**2 - b**2) / (a - b), a + b), (a**-2 * a**3, a),
        ])  # fmt: skip
        return left, self.near(right)

    def axiom(self):
        return (self.pick(sorted(AXIOMS)),)

    def unfold(self):
        return (self.openable(self.pick([1, 2, 3])),)

    def unroll(self):
        return (self.pick([self.real(3), self.openable(3), self.formula(2), self.quantified("exists")]),)

    def expand(self):
        return self.unroll()

    def monotone(self):
        f = self.pick([self.explicit(2, (X, X, Y)), self.explicit(3), X * self.openable(2)])
        return f, self.pick([X] * 8 + [K]), *self.limits(), self.flag()

    def intermediate_value(self):
        return self.pick([self.explicit(2), self.real()]) - self.number(), X, *self.limits()

    def unique_root(self):
        a, b = (X - self.pick([self.number(), Y]) for _ in range(2))  # zeros that the oracle's grid holds
        body = self.pick(
            [a, a * b, a / b, abs(a), make("floor", a), self.explicit(2, (X, X, Y)) - self.number()]
        )
        return (make("root", X, body, *self.limits(0.1)),)

    def positivity(self):
        parts = [X, -X, X**2, 1 / X, X * Y, X / (Y + 1), (X - Y) ** 2, 1 / (2 - X), Y**3, self.number()]
        term = self.pick(parts) * self.number() + self.pick(parts) + self.pick([0, 1, 4])
        regions = []
        for coordinate, weight in ((X, T), (Y, A(0))):
            corners = tuple((self.pick([1] * 9 + [0, 2, -1]), self.rng.randint(-2, 3)) for _ in range(2))
            regions.append(((coordinate,), ((corners, (1 - weight, weight)),), self.pick([0, 1, 3])))
        # The premises are equations, which no random point would meet.
        for u, v in (
            (Fraction(self.rng.randint(0, 4), 4), Fraction(self.rng.randint(0, 4), 4)) for _ in range(4)
        ):
            x, y = (
                (1 - w) * a[1] + w * b[1] for w, (_, (((a, b), _),), _) in zip((u, v), regions, strict=True)
            )
            self.points.append({X.data: x, Y.data: y, T.data: u, A.data: lambda _, v=v: v})
        return term, tuple(regions)

    def _integral(self):
        body = self.pick([self.explicit(2, (X, X, Y)), self.explicit(1), F(X)])
        return make("integral", X, body, *self.limits(0.05))

    def _with_body(self, total, body):
        """Over the same range, or nearly."""
        return make(total.op, total.args[0], body, *self.pick([total.args[2:]] * 6 + [total.args[:1:-1]]))

    def _totals(self):
        """Two integrals or two series, perhaps divergent, over one range."""
        if self.rng.random() < 0.4:
            first = self._integral()
            return first, self._with_body(first, self.pick([abs(first.args[1]), self.explicit(1), ZERO]))
        make_one, start = self.pick([improper_integral, series]), self.pick([1, 2])
        return make_one(self, start)[0], make_one(self, start)[0]

    def fundamental_theorem(self):
        if self.flag():
            integral, primitive = improper_integral(self)
            return integral, self.near(primitive), self.rng.random() < 0.9, self.pick([Y > 0, Y > 1, Y < 1])
        primitive, bound = self.explicit(2, (X, X, Y)), self.pick([X, X, Y])
        integral = make("integral", bound, self.near(derivative(primitive, X)), *self.limits())
        return integral, make("lambda", X, primitive, data=""), self.flag()

    def telescoping_series(self):
        total, primitive = series(self)
        return total, self.near(primitive), self.pick([Y > 0, Y > 1, Y < 1])

    def continuous_integrand(self):
        pole = make("integral", X, (X - self.pick([0, 1])) ** self.pick([-1, -2]), 0, self.pick([1, 2]))
        self.known[tree(pole)] = lambda *_: ILL_POSED
        return (self.pick([self._integral(), pole, improper_integral(self)[0]]),)

    def split_integral(self):
        return self._integral(), self.pick([self.number(), X, Y])

    def compare_totals(self):
        return *self._totals(), self.flag()

    def add_totals(self):
        first, second = self._totals()
        return self._with_body(first, self.near(first.args[1] + second.args[1])), first, second

    def dominated(self):
        return self._totals()

    def scale_total(self):
        part, factor = self._totals()[0], self.pick([self.number(), X, Y])
        return self._with_body(part, self.near(factor * part.args[1])), factor, part

    def reverse_integral(self):
        return (self._integral(),)

    def primitive_limits(self):
        primitive = make("lambda", X, self.explicit(2, (X, X, Y)), data="")
        integral = make("integral", X, self.near(derivative(primitive.args[1], X)), *self.limits())
        return integral, primitive, *(self.pick([primitive(end)] * 4 + [OO]) for end in integral.args[2:])

    def change_variable(self):
        change, ends, rising = self.explicit(1, (X, X, Y)), self.limits(), self.flag()
        f, images = self.explicit(1), [substitute(change, {X: end}) for end in ends]
        carried = substitute(f, {X: change}) * derivative(change, X) * (1 if rising else -1)
        integral = make("integral", X, f, *(images if rising else images[::-1]))
        return (
            integral,
            make("integral", X, self.near(carried), *ends),
            make("lambda", X, change, data=""),
            rising,
        )

    def limit_of_parts(self):
        total = self._totals()[0]
        return total, self.flag(), self.pick([total, ZERO])

    def _bound(self, integral):
        return self._with_body(integral, self.pick([abs(integral.args[1]), self.explicit(1), ZERO]))

    def exchange_totals(self):
        inner, ends = self._integral(), self.limits()
        return [make("integral", Y, total, *ends) for total in (inner, self._bound(inner))]

    def dominated_limit(self):
        total, point = self._integral(), self.number()
        return make("tends", Y, total, point, self.near(substitute(total, {Y: point})), data=""), self._bound(
            total
        )

    def compare_events(self):
        law = self.probability().args[2]
        a, b = self.probability(law), self.probability(self.pick([law] * 5 + DISCRETE))
        either = make("pr", a.args[0], a.args[1] | self.near(b.args[1]), law)
        return self.pick(
            [((a,), (b,)), ((a,), (either,)), ((either,), (a, b)), ((a, b), (either, self.real(0)))]
        )

    def independence(self):
        law = self.pick(DISCRETE)
        last = self.probability(self.pick([law] * 5 + DISCRETE))
        return self.probability(make("iid", law)), last, self.pick([num(0), num(1), num(2), K])

    def distribution(self):
        level = self.pick([self.number(), Y, abs(Y) / 3, X / 2])
        event = make(self.pick(["lt", "le", "lt", "le", "gt"]), X, level)
        return (make("pr", X, event, self.pick(CONTINUOUS + DISCRETE)),)

    def total_probability(self):
        return self.probability(), self.pick([num(0), num(1), K, X])
