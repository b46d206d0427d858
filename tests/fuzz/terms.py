"""Random kernel terms. There are few names, so that binders shadow and clash, and domains are ignored."""

from fractions import Fraction

from verifier.kernel.terms import FALSE, INTEGER, OO, PI, RELATIONS, TRUE, UNARY, make, num, var

X, Y, T = var("x"), var("y"), var("x_1")  # x_1 is the name that the kernel picks when x is taken
K, N = var("k", INTEGER), var("n", INTEGER)
A, F = var("a", "sequence"), var("f", "function")
NUMBERS = [0, 0, 1, 1, 1, 2, 2, 3, -1, -1, -2, Fraction(1, 2), Fraction(-1, 2), Fraction(3, 2)]
EXPONENTS = [2, 2, 3, 0, 1, -1, -2, Fraction(1, 2), Fraction(1, 3), Fraction(-1, 2), Fraction(3, 2)]
DISCRETE = [
    make("discrete", 0, Fraction(1, 4), 1, Fraction(3, 4)),
    make("discrete", 2, Fraction(1, 3), Fraction(1, 2), Fraction(2, 3)),
]
CONTINUOUS = [make("law", data="uniform")] + [
    make("law", n, data=family) for family in ("gamma", "nakagami", "lognormal", "rician") for n in (1, 2)
]


class Terms:
    def __init__(self, rng):
        self.rng, self.pick = rng, rng.choice

    def number(self):
        return num(self.pick(NUMBERS))

    def explicit(self, depth, leaves=(X,)):
        """A term with no binder, over every function."""
        if depth <= 0:
            return self.pick(
                [*leaves, *leaves, *leaves, self.number(), self.number(), self.pick([PI, num(2)])]
            )
        return self._operation(lambda: self.explicit(depth - self.pick([1, 1, 2]), leaves))

    def _operation(self, part):
        roll = self.rng.random()
        if roll < 0.42:
            return make(self.pick(["add", "sub", "mul", "div"]), part(), part())
        if roll < 0.8:
            return make(self.pick([*UNARY, "neg", "exp", "log", "sqrt", "sin", "atan"]), part())
        if roll < 0.92:
            return part() ** (self.pick(EXPONENTS) if roll < 0.89 else part())
        if roll < 0.98:
            return make(self.pick(["min", "max", "min", "max", "lowergamma", "uppergamma"]), part(), part())
        return make("ite", make(self.pick(RELATIONS), part(), part()), part(), part())

    def algebraic(self, depth):
        """What the normal form and Z3 know the meaning of."""
        if depth <= 0:
            return self.pick([X, X, Y, K, N, self.number(), self.number()])
        a, b = self.algebraic(depth - 1), self.algebraic(depth - self.pick([1, 2]))
        op = self.pick(["add", "sub", "mul", "div", "div", "min", "max", "abs", "floor", "sqrt", "pow"])
        return make(op, a) if op in UNARY else make(op, a, self.pick(EXPONENTS) if op == "pow" else b)

    def integer(self):
        return self.pick([K, N, N, K + 1, N - 1, -N, make("floor", X), *map(num, (-1, 0, 0, 1, 1, 2, 3))])

    def real(self, depth=2):
        if depth <= 0:
            return self.pick([X, X, Y, T, K, N, self.number(), self.number()])
        roll = self.rng.random()
        if roll < 0.6:
            return self._operation(lambda: self.real(depth - self.pick([1, 2])))
        return (
            self.openable(depth) if roll < 0.92 else self.pick([A(self.integer()), F(self.real(depth - 1))])
        )

    def openable(self, depth=2):
        """A sum, a product, a definition or a call."""
        roll, body = self.rng.random(), self.real(depth - 1)
        if roll < 0.5:
            index = self.pick([K, N])
            return make(self.pick(["sum", "product"]), index, body + index, self.integer(), self.integer())
        if roll < 0.6:
            return make("named", body, data=self.pick(["c", "d"]))
        return self.sequence(depth)(self.integer()) if roll < 0.85 else self.function(depth)(self.real(0))

    def sequence(self, depth=2):
        body, index = self.real(depth - 1), self.pick([K, N])
        step = make("lambda", index, body + self.pick([A(index - 1), A(index), A(self.integer())]), data="")
        table = make("table", body, self.real(0), data=self.pick([-1, 0, 1]))
        named = make("lambda", index, body, data=self.pick(["", "s"]))
        return self.pick([named, step, table, make("rec", A, step, self.pick([0, 1, -2]), data="r")])

    def function(self, depth=2):
        return make("lambda", self.pick([X, Y, T]), self.real(depth - 1), data=self.pick(["", "g"]))

    def like(self, variable):
        makers = {"real": lambda: self.real(1), INTEGER: self.integer, "sequence": self.sequence}
        return makers.get(variable.kind, self.function)()

    def variable(self):
        return self.pick([X, X, Y, T, K, N, A, F])

    def relation(self, side):
        return make(self.pick(RELATIONS), side(), side())

    def formula(self, depth=1):
        roll = self.rng.random()
        if depth <= 0 or roll < 0.45:
            return (
                self.relation(lambda: self.real(self.pick([0, 1, 1, 2])))
                if roll < 0.97
                else self.pick([TRUE, FALSE])
            )
        if roll < 0.8:
            return make(
                self.pick(["and", "or", "implies", "iff"]), *(self.formula(depth - 1) for _ in range(2))
            )
        return ~self.formula(depth - 1) if roll < 0.87 else self.quantified(self.pick(["forall", "exists"]))

    def quantified(self, op):
        """Over a short range, on which the oracle's grid is the whole story."""
        bound = self.pick([K, N])
        inside = (self.integer() <= bound) & (bound <= self.integer())
        body = make(self.pick(RELATIONS), self.real(1) + bound, self.real(1))
        return make(op, bound, make("implies", inside, body) if op == "forall" else inside & body)

    def limits(self, infinite=0.0):
        """They may be reversed, equal, or mention the bound variable's namesake."""
        low, high = (self.pick([self.number()] * 4 + [Y, X]) for _ in range(2))
        return -OO if self.rng.random() < infinite / 2 else low, OO if self.rng.random() < infinite else high

    def event(self, drawn):
        reads = [drawn] if drawn.sort == "real" else [drawn(0), drawn(1), drawn(self.pick([0, 2]))]
        sides = (lambda: self.explicit(1, reads), lambda: self.pick([self.number(), X, Y]))
        first, second = (
            make(self.pick(RELATIONS), self.pick(reads) + sides[0](), sides[1]()) for _ in range(2)
        )
        return self.pick([first, first, first & second, first | second])

    def probability(self, law=None):
        law = law or self.pick(
            [*DISCRETE, *DISCRETE, make("iid", self.pick(DISCRETE)), self.pick(CONTINUOUS)]
        )
        drawn = A if law.op == "iid" else self.pick([X, Y, T])
        return make("pr", drawn, self.event(drawn), law)

    def positive(self, x, depth):
        """Smooth and positive for x > 0, of any order of growth at 0 and at infinity."""
        if depth <= 0:
            return self.pick([x, x, x, 1 / x, num(self.pick([1, 2, Fraction(1, 2), 3]))])
        a, b = self.positive(x, depth - 1), self.positive(x, depth - self.pick([1, 2]))
        signed = self.smooth(x, depth - 1)
        return self.pick([
            a + b, a + b, a * b, a / b, a / b, a ** self.pick(EXPONENTS), make("sqrt", a), a**signed,
            make("exp", -a), make("exp", signed), make("log", 1 + a), 2 + make("sin", signed),
            make(self.pick(["atan", "tanh", "erf", "sinh"]), a),
            make(self.pick(["erfc", "Q", "cosh"]), signed),
        ])  # fmt: skip

    def smooth(self, x, depth):
        a, b = self.positive(x, depth), self.positive(x, depth - 1)
        return self.pick([a, a, -a, a - b, make("log", a), make(self.pick(["sin", "cos"]), b) * a])
