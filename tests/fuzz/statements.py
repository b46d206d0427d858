"""Makes statements as text: true ones, their slightly false twins, and random ones. A seed fixes each."""

import random
import re

from .cases import CLOSED_FORM, EXOTIC, INTEGERS, SAMPLES, SIMPLE, Case, at, inside, small
from .constructs import construct_case
from .facts import FACTS
from .unlabelled import random_case

RELATION = re.compile(r"(\{.*\}|.*?) (<=|<|==) (.*)")

# A change of variable, its inverse, and the hypothesis that it needs.
CHANGES = [
    ("-@", "-@", None),
    ("@**3", "If(@ < 0, -1, 1)*abs(@)**(1/3)", None),
    ("@**2", "-sqrt(@)", None),
    ("exp(@)", "log(@)", None),
    ("sinh(@)", "asinh(@)", None),
    ("abs(@)", "-@", None),
    ("1/@", "1/@", "@ != 0"),
    ("log(@)", "exp(@)", "@ > 0"),
    ("sqrt(@)", "@**2", "@ >= 0"),
]
INCREASING = ["exp(@)", "atan(@)", "sinh(@)", "tanh(@)", "erf(@)", "@**3", "-Q(@)", "2**@", "-erfc(@)"]
POSITIVE = ["exp(@)", "(1 + @**2)", "cosh(@)", "(2 + sin(@))", "1/(1 + abs(@))", "1e-40", "1e40", "pi"]
# Each is zero wherever it is defined, and is undefined where its argument is zero.
HOLES = [
    "0/@",
    "(@/@ - 1)",
    "0*log(abs(@))",
    "(1/@ - 1/@)",
    "0*gamma(-abs(@)/(1 + abs(@)))",
    "(@*@**(-1) - 1)",
]
HOLES += [
    "0*tan(pi/2 + atan(@))",
    "0*sqrt(@**2 - 1e-30)",
    "0*Sum(1/(@**2 + k**2), (k, 0, 2))",
    "0*0**(@**2 - 1e-20)",
]
# Each is positive where its argument is zero, and negligible a little way off.
SPIKES = [
    "exp(-1e14*@**2)",
    "max(0, 1 - 1e12*abs(@))",
    "If(@ == 0, 1, 0)",
    "floor(1/(1 + @**2))",
    "0**abs(@)",
]


def generate(seed):
    rng = random.Random(seed)
    if seed % 4 == 3:
        return construct_case(rng)
    families = ["inequality", "identity", "integer", "sum", "value", "random", "closed"]
    (family,) = rng.choices(families, [36, 12, 5, 4, 7, 22, 14])
    if family in ("random", "closed"):
        return random_case(rng, [] if family == "closed" else rng.choice(["x", "x", "x", "xy", "xn", "xyz"]))
    return _Draft(rng, rng.choice(FACTS[family])).finish()


class _Draft:
    """A fact on its way to being a statement. Its points are in the fact's own variables until the end."""

    def __init__(self, rng, fact):
        self.rng, self.fact = rng, fact
        self.ranges, self.hypotheses = list(fact.ranges), list(fact.hypotheses)
        self.points = [self._sample() for _ in range(SAMPLES)]
        self.planted = list(fact.contacts)
        if fact.family == "value":
            self.left, self.right = fact.statement, CLOSED_FORM.fullmatch(fact.statement)[2]
            self.relation = rng.choice(["==", "<=", "<="])
            self.planted = self.points[:1]
        else:
            self.left, self.relation, self.right = RELATION.fullmatch(fact.statement).groups()
        if self.relation == "==" or fact.family == "value":
            self.left, self.right = rng.sample([self.left, self.right], 2)

    def _sample(self):
        return {r.variable: inside(self.rng, r.variable, r.low, r.high) for r in self.fact.ranges}

    def finish(self):
        rng = self.rng
        twists = [self.offset, self.strict, self.wider, self.dropped, self.hole, self.spike, self.squeezed]
        twist = rng.choice(twists) if rng.random() < 0.62 else None
        name = twist.__name__ if twist and twist() else "true"
        if name == "true" and self.relation != "==" and rng.random() < 0.3:
            self.right = f"{self.right} + {rng.choice(['1', '0.1', small(rng)])}"
        for _ in range(rng.choice([0, 0, 0, 1, 1, 2])):
            self._dress()
        given = [*(bound for r in self.ranges for bound in _bounds(r)), *self.hypotheses]
        case = Case(self.fact.family, name, given, self._formula(), self.points, self.planted)
        if rng.random() < (0.6 if self.fact.family == "value" else 0.12):
            return _at_one_point(case, rng.choice(self.planted or self.points))
        for old, new in zip("uvw", "xyz", strict=True):
            _change_variable(rng, case, old, new)
        return case

    def offset(self):
        scaled = f"({self.right})*(1 {self.rng.choice('+-')} {small(self.rng)})"
        self.right = self.rng.choice([f"{self.right} - {small(self.rng)}", scaled])
        return True

    def strict(self):
        self.relation = "<" if self.relation != "==" else self.rng.choice(["<", "!="])
        return True

    def wider(self, step=None):
        ends = [(i, end) for i, r in enumerate(self.ranges) for end in ("low", "high") if getattr(r, end)]
        if not ends:
            return False
        index, end = self.rng.choice(ends)
        old = self.ranges[index]
        edge, outwards = getattr(old, end), "-" if end == "low" else "+"
        steps = ["1", "2"] if old.variable in INTEGERS else [small(self.rng), "0" if old.low_open else "1/2"]
        beyond = f"{edge} {outwards} {self.rng.choice(steps)}"
        self.ranges[index] = old._replace(**{end: beyond if step is None else "", f"{end}_open": False})
        places = [edge, beyond, f"{edge} {outwards} {step or 1}"]
        self.planted += [
            {**point, old.variable: x} for x in places for point in (self.planted + self.points)[:2]
        ]
        return True

    def dropped(self):
        if self.hypotheses:
            self.hypotheses.pop()
            return True
        return self.wider(step=3)

    def _distance(self):
        """A term that is zero at a planted point."""
        point, variable = self._sample(), self.rng.choice(self.ranges).variable
        if variable not in INTEGERS and self.rng.random() < 0.4:
            point[variable] = self.rng.choice(["sqrt(2)/2", "pi/4", "1/e", "log(3)", "5**(1/3)"])
        self.planted = [point, *self.planted]
        return f"{variable} - ({point[variable]})"

    def hole(self):
        self.right = f"{self.right} + {at(self.rng.choice(HOLES), self._distance())}"
        return True

    def spike(self):
        self.left = f"{self.left} + 1e3*{at(self.rng.choice(SPIKES), self._distance())}"
        return True

    def squeezed(self):
        """Hypotheses that leave one point, a sliver, or nothing."""
        gap = self.rng.choice(["0", small(self.rng), "-" + small(self.rng)])
        self.hypotheses.append(f"abs({self._distance()}) {self.rng.choice(['<', '<='])} {gap}")
        return self.strict() if self.rng.random() < 0.5 else self.offset()

    def _dress(self):
        """Do to both sides something that keeps their order."""
        rng, variable = self.rng, self.rng.choice(self.ranges).variable
        positive = at(rng.choice(POSITIVE), variable)
        template = rng.choice([rng.choice(INCREASING), f"@*{positive}", f"@/({positive})", f"@ - {positive}"])
        self.left, self.right = at(template, self.left), at(template, self.right)

    def _formula(self):
        left, relation, right = self.left, self.relation, self.right
        mirrored = {"<": ">", "<=": ">="}.get(relation, relation)
        negated = {"<": ">=", "<=": ">", "==": "!=", "!=": "=="}[relation]
        plain, variable = f"{left} {relation} {right}", self.ranges[0].variable
        forms = [
            plain,
            f"{right} {mirrored} {left}",
            f"{left} - ({right}) {relation} 0",
            f"not ({left} {negated} {right})",
            f"{plain} or 1/({variable} - 1) == 0",
            f"{plain} and ({variable} == 0 or 1/{variable} != 0)",
            f"Iff({plain}, {variable}**2 >= 0)",
            f"Implies({left} {negated} {right}, log(-1) > 0)",
        ]
        return self.rng.choices(forms, [10, 6, 3, 1, 1, 1, 1, 1])[0]


def _bounds(r):
    if r.low:
        yield f"{r.variable} {'>' if r.low_open else '>='} {r.low}"
    if r.high:
        yield f"{r.variable} {'<' if r.high_open else '<='} {r.high}"


def _substitute(case, variable, value):
    def replace(text):
        return re.sub(rf"\b{variable}\b", at("@", value), text)

    case.given, case.show = [replace(text) for text in case.given], replace(case.show)


def _rebinds(case, variable):
    return f", ({variable}, " in case.show


def _at_one_point(case, point):
    """The closed statement that the case makes at a point."""
    for variable, value in point.items():
        if _rebinds(case, variable):
            case.given.append(f"{variable} == {value}")
        else:
            _substitute(case, variable, value)
    case.points, case.planted = [], [point]
    return case


def _change_variable(rng, case, old, new):
    if old not in case.points[0]:
        return
    factor, shift = rng.choice(["2", "1/3", "-5", "1e-20", "1e20", "pi"]), rng.choice(SIMPLE + EXOTIC)
    linear = [(f"{factor}*@", f"@/({factor})", None), (f"@ - ({shift})", f"@ + ({shift})", None)]
    plain = _rebinds(case, old) or rng.random() < (0.45 if len(case.points[0]) == 1 else 0.7)
    change, inverse, needed = ("@", "@", None) if plain else rng.choice(linear * 3 + CHANGES)
    _substitute(case, old, at(change, new))
    case.given += [at(needed, new)] if needed else []
    case.points, case.planted = (
        [
            {new if name == old else name: at(inverse, x) if name == old else x for name, x in p.items()}
            for p in points
        ]
        for points in (case.points, case.planted)
    )
