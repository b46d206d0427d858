"""Makes statements as text: true ones, their slightly false twins, and random ones. A seed fixes each."""

import random
import re
from dataclasses import dataclass, field

from .balls import Undefined, Unsure, ball, mp
from .facts import FACTS
from .oracle import Oracle
from .reader import read

CLOSED_FORM = re.compile(r"\{(.*?) := (.*?)\}")
RELATION = re.compile(r"(\{.*\}|.*?) (<=|<|==) (.*)")
INTEGERS = ("n", "m")
SAMPLES = 14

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
COMMON = ["exp", "log", "sqrt", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "abs", "floor"]
RARE = [
    "erf",
    "erfc",
    "Q",
    "gamma",
    "besseli0",
    "log2",
    "log10",
    "log1p",
    "expm1",
    "ceil",
    "factorial",
    "cot",
    "sec",
    "csc",
    "coth",
    "sech",
    "asin",
    "acos",
    "asinh",
    "acosh",
    "atanh",
]
SIMPLE = ["0", "1", "2", "3", "-1", "-2", "1/2", "1/3", "-1/2", "3/2", "5", "0.1", "10", "7/4"]
EXOTIC = ["pi", "e", "pi/2", "sqrt(2)", "log(2)", "1e-9", "1e-30", "1e9", "1e30", "-1e12", "710", "-750"]


@dataclass
class Case:
    family: str
    twist: str  # "true" by construction, "random", or how a true statement was damaged
    given: list
    show: str
    points: list = field(default_factory=list)  # samples; each maps names to text
    planted: list = field(default_factory=list)  # contacts, edges and poles, where ties are exact

    def for_verifier(self):
        integers = [
            name for name in INTEGERS if re.search(rf"\b{name}\b", " ".join([self.show, *self.given]))
        ]
        return CLOSED_FORM.sub(r"\1", self.show), self.given, integers

    def for_oracle(self):
        return self.given, CLOSED_FORM.sub(r"(\2)", self.show)


def generate(seed):
    rng = random.Random(seed)
    families = ["inequality", "identity", "integer", "sum", "value", "random", "closed"]
    (family,) = rng.choices(families, [36, 12, 5, 4, 7, 22, 14])
    if family in ("random", "closed"):
        return _random_case(rng, [] if family == "closed" else rng.choice(["x", "x", "x", "xy", "xn", "xyz"]))
    return _Draft(rng, rng.choice(FACTS[family])).finish()


def at(template, argument):
    return template.replace("@", argument if argument.isalnum() else f"({argument})")


def _small(rng):
    return f"1e-{rng.choice([1, 2, 3, 5, 8, 12, 15, 17, 20, 25, 40, 80])}"


def _inside(rng, variable, low, high):
    """A value in a range, often near an end."""
    if variable in INTEGERS:
        return str(int(low or -6) + rng.choice([0, 1, 2, 3, 4, 5, 6, 7, 8, 13, 40]))
    if low and high:
        share = rng.choice([f"{rng.randint(1, 96)}/97"] * 3 + [_small(rng), f"(1 - {_small(rng)})"])
        return f"{low} + ({high} - ({low}))*{share}"
    size = f"{rng.randint(1, 40)}/{rng.choice([4, 7, 10])}*1e{rng.choice([0, 0, 0, 0, -1, -3, -12, 1, 2, 7])}"
    return f"{low} + {size}" if low else f"{high} - {size}" if high else rng.choice(["", "-"]) + size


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
        return {r.variable: _inside(self.rng, r.variable, r.low, r.high) for r in self.fact.ranges}

    def finish(self):
        rng = self.rng
        twists = [self.offset, self.strict, self.wider, self.dropped, self.hole, self.spike, self.squeezed]
        twist = rng.choice(twists) if rng.random() < 0.62 else None
        name = twist.__name__ if twist and twist() else "true"
        if name == "true" and self.relation != "==" and rng.random() < 0.3:
            self.right = f"{self.right} + {rng.choice(['1', '0.1', _small(rng)])}"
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
        scaled = f"({self.right})*(1 {self.rng.choice('+-')} {_small(self.rng)})"
        self.right = self.rng.choice([f"{self.right} - {_small(self.rng)}", scaled])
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
        steps = ["1", "2"] if old.variable in INTEGERS else [_small(self.rng), "0" if old.low_open else "1/2"]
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
        gap = self.rng.choice(["0", _small(self.rng), "-" + _small(self.rng)])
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


def expression(rng, variables, depth):
    """A random term over every function of the language."""
    if depth == 0 or rng.random() < 0.12:
        constants = SIMPLE if rng.random() < 0.8 else EXOTIC
        return rng.choice(variables if variables and rng.random() < 0.7 else constants)
    a, b = (at("@", expression(rng, variables, depth - 1)) for _ in range(2))
    forms = {
        f"{a} {rng.choice('+-*/')} {b}": 36,
        f"{rng.choice(COMMON)}({a})": 30,
        f"{rng.choice(RARE)}({a})": 12,
        f"{a}**({rng.choice(['2', '2', '3', '-1', '-2', '0', '1/2', '1/3', '-3/2', b])})": 12,
        f"{rng.choice(['min', 'max', 'min', 'max', 'lowergamma', 'uppergamma'])}({a}, {b})": 6,
        f"If({a} {rng.choice(['<', '<=', '=='])} {rng.choice(SIMPLE)}, {b}, {rng.choice(SIMPLE)})": 2,
    }
    if rng.random() < 0.04:
        high = "n" if "n" in variables else rng.randint(-1, 6)
        term = expression(rng, [*variables, "k"], depth - 1)
        return f"{rng.choice(['Sum', 'Product'])}({term}, (k, {rng.randint(-1, 2)}, {high}))"
    return rng.choices(list(forms), list(forms.values()))[0]


def _random_case(rng, variables):
    variables, given, ranges = list(variables), [], {}
    for variable in variables:
        ends = (
            ["-3", "0", "1", "4"]
            if variable in INTEGERS
            else ["-1e6", "-2", "-1", "0", "1e-9", "1/2", "1", "pi/2", "3", "40"]
        )
        low, high = (ends[i] if rng.random() < 0.8 else "" for i in sorted(rng.sample(range(len(ends)), 2)))
        given += [f"{low} {rng.choice(['<', '<='])} {variable}"] if low else []
        given += [f"{variable} {rng.choice(['<', '<='])} {high}"] if high else []
        ranges[variable] = low, high
    if variables and rng.random() < 0.2:
        given.append(
            f"{expression(rng, variables, 2)} {rng.choice(['<', '>=', '==', '!='])} {rng.choice(SIMPLE)}"
        )
    points = [{x: _inside(rng, x, *ranges[x]) for x in variables} for _ in range(SAMPLES)]
    points += [{x: rng.choice([*ranges[x], "0", "1"]) or "-1" for x in variables} for _ in range(6)]
    term = expression(rng, variables, rng.choice([2, 2, 3]))
    case = Case("random" if variables else "closed", "random", given, "", points if variables else [{}])
    case.show = (
        _tight_bound(rng, case, term)
        or f"{term} {rng.choice(['<', '>=', '!='])} {expression(rng, variables, 1)}"
    )
    return case


def _tight_bound(rng, case, term):
    """Compare the term with the largest or least value that it takes at the case's points, nearly."""
    values = [value for point in case.points if (value := approximately(case.given, term, point)) is not None]
    if not values or rng.random() < 0.15:
        return None
    relation, side = rng.choice([("<=", 1), ("<", 1), (">=", -1), (">", -1)])
    extreme = side * max(side * value for value in values)
    slack = rng.choice([1, 0.1, 1e-3, 1e-9]) * side if case.family == "random" else 0
    digits = rng.choice([3, 8, 16, 17, 25])
    return f"{term} {relation} {mp.nstr(extreme + slack * abs(extreme), digits)}"


def approximately(given, term, point):
    oracle = Oracle()
    with mp.workprec(110):
        try:
            values = {name: oracle.value(read(text), {}) for name, text in point.items()}
            inside = all(oracle.truth(read(hypothesis), values) is True for hypothesis in given)
            value = ball(oracle.value(read(term), values)).mid if inside else None
        except (Undefined, Unsure):
            return None
    return value if value is not None and (value == 0 or abs(mp.mag(value)) < 3000) else None
