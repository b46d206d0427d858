"""The users' reading of a statement, evaluated with mpmath. It shares no code with the verifier."""

from fractions import Fraction

from .balls import Ball, Undefined, Unsure, apply, arithmetic, ball, minus, mp, rounded, sign
from .reader import read

UNDEFINED, UNSURE = "undefined", "unsure"  # the truth values besides True and False
SIGNS = {"lt": [-1], "le": [-1, 0], "gt": [1], "ge": [0, 1], "eq": [0], "ne": [-1, 1]}
LONGEST_SUM = 300
QUADRATURE_BITS = 64


class Oracle:
    """With `snap`, sides that agree to half the working precision are taken to be equal."""

    def __init__(self, snap=False):
        self.snap = snap

    def truth(self, formula, point):
        op, *args = formula
        if op in SIGNS:
            try:
                return sign(minus(*self.values(args, point)), self.snap) in SIGNS[op]
            except Undefined:
                return UNDEFINED
            except Unsure:
                return UNSURE
        if op == "implies":
            return self.truth(("or", ("not", args[0]), args[1]), point)
        if op in ("and", "or"):
            return decided_by(op == "or", (self.truth(part, point) for part in args))
        truths = [self.truth(part, point) for part in args]
        if doubt := next((t for t in (UNDEFINED, UNSURE) if t in truths), None):
            return doubt
        return not truths[0] if op == "not" else truths[0] == truths[1]

    def values(self, terms, point):
        """An undefined term settles the matter, even after one that could not be evaluated."""
        found = []
        for term in terms:
            try:
                found.append(self.value(term, point))
            except Unsure:
                found.append(None)
        if None in found:
            raise Unsure
        return found

    def value(self, term, point):
        op, *args = term
        if op == "num":
            return args[0]
        if op == "var":
            if args[0] not in point:
                raise Unsure
            return point[args[0]]
        if special := getattr(self, f"_{op}", None):
            return special(point, *args)
        return self.operate(op, self.values(args, point))

    def operate(self, op, args):
        return apply(op, args, self.snap)

    def function(self, point, bound, body):
        return lambda x: self.value(body, {**point, bound[1]: x})

    def _pi(self, point):
        return rounded(+mp.pi)

    def _ite(self, point, condition, yes, no):
        truth = self.truth(condition, point)
        if truth in (UNDEFINED, UNSURE):
            raise Undefined if truth == UNDEFINED else Unsure
        return self.value(yes if truth else no, point)

    def _lambda(self, point, bound, body):
        return self.function(point, bound, body)

    def _call(self, point, function, argument):
        return self.value(function, point)(self.value(argument, point))

    def _pairs(self, point, *numbers):
        values = self.values(numbers, point)
        return list(zip(values[::2], values[1::2], strict=True))

    def _average(self, point, body):
        """Over the atoms that the point gives to X."""
        total = Fraction(0)
        for value, weight in point["X_law"]:
            total = arithmetic(
                "add", total, arithmetic("mul", weight, self.value(body, point | {"X": value}))
            )
        return total

    def _sum(self, point, *binder):
        return self._fold("add", Fraction(0), point, *binder)

    def _product(self, point, *binder):
        return self._fold("mul", Fraction(1), point, *binder)

    def _fold(self, op, total, point, bound, body, *limits):
        if limits[1] == ("oo",):
            raise Unsure
        low, high = self.values(limits, point)
        if Ball in (type(low), type(high)) or high - low > LONGEST_SUM:
            raise Unsure
        term = self.function(point, bound, body)
        for index in range(int(low), int(high) + 1):
            total = arithmetic(op, total, term(Fraction(index)))
        return total

    def _integral(self, point, bound, body, *limits):
        """Only a smooth integrand on a short range: two Gauss rules must agree on it."""
        if ("oo",) in limits or ("-oo",) in limits:
            raise Unsure
        low, high = self.values(limits, point)
        integrand, width = self.function(point, bound, body), minus(high, low)
        if width == 0:
            return width
        if abs(ball(width).mid) > 12:
            raise Unsure
        coarse, fine = (_gauss(integrand, low, width, nodes) for nodes in _GAUSS_RULES)
        error = abs(coarse.mid - fine.mid)
        if error > 1e-7 * abs(fine.mid):
            raise Unsure
        return Ball(fine.mid, fine.radius + 100 * error + mp.ldexp(abs(fine.mid), -QUADRATURE_BITS))

    def _root(self, point, bound, body, *limits):
        """The zero of a function that is taken to have just one in the range."""
        if ("oo",) in limits or ("-oo",) in limits:
            raise Unsure
        ends, function = self.values(limits, point), self.function(point, bound, body)
        signs = [sign(function(end), self.snap) for end in ends]
        if 0 in signs or signs[0] == signs[1]:
            raise Unsure
        bracket = [ball(end).mid for end in ends]
        try:
            zero = mp.findroot(lambda t: ball(function(Ball(t, 0))).mid, bracket, "anderson", verify=False)
        except (ArithmeticError, TypeError) as error:
            raise Unsure from error
        radius = mp.ldexp(abs(zero), -2 * mp.prec // 3)
        around = [sign(function(Ball(zero + side * radius, 0))) for side in (-1, 1)]
        if around != signs or not bracket[0] < zero < bracket[1]:
            raise Unsure
        return Ball(zero, radius)


def decided_by(decisive, truths):
    """Kleene's `or` if `decisive` is True, and `and` if it is False."""
    seen = set()
    for truth in truths:
        if truth is decisive:
            return decisive
        seen.add(truth)
    return next((doubt for doubt in (UNSURE, UNDEFINED) if doubt in seen), not decisive)


with mp.workprec(QUADRATURE_BITS + 30):
    _GAUSS_RULES = [
        [(rounded((1 + x) / 2), rounded(w / 2)) for x, w in mp._gauss_legendre.calc_nodes(degree, mp.prec)]
        for degree in (3, 4)
    ]


def _gauss(integrand, low, width, nodes):
    total = Fraction(0)
    for place, weight in nodes:
        height = integrand(arithmetic("add", low, arithmetic("mul", width, place)))
        total = arithmetic("add", total, arithmetic("mul", weight, height))
    return ball(arithmetic("mul", total, width))


def standing(given, show, point, bits, snap=False):
    """The truth of `show` at a point given as text, or "outside" if a hypothesis does not hold there."""
    oracle = Oracle(snap)
    with mp.workprec(bits):
        try:
            values = {name: oracle.value(read(text), {}) for name, text in point.items()}
        except (Undefined, Unsure) as error:
            return "outside" if isinstance(error, Undefined) else UNSURE
        doubtful = False
        for hypothesis in given:
            truth = oracle.truth(read(hypothesis), values)
            if truth in (False, UNDEFINED):
                return "outside"
            doubtful |= truth == UNSURE
        return UNSURE if doubtful else oracle.truth(read(show), values)
