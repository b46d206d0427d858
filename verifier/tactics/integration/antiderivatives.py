"""Guesses antiderivatives as a student would: by standard forms, by parts and by substitution."""

from collections.abc import Iterator
from dataclasses import dataclass
from dataclasses import replace as changed

from verifier.kernel.errors import VerifierError
from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import ONE, PI, ZERO, Term, make, var
from verifier.limits.budget import Budget
from verifier.tactics.integration.changes import changes
from verifier.tactics.integration.partial_fractions import of_rational, square_root
from verifier.tactics.integration.radicals import without_squares
from verifier.tactics.integration.shapes import HALF, Reader, Shape, added, natural, raised, times, whole
from verifier.tactics.rational import collected, product_of, tidy
from verifier.tactics.steps import open_subterms, replace

MAX_DEPTH, MAX_SUBSTITUTIONS, MAX_TRIALS = 8, 2, 10
_WAVES = ("sin", "cos")
_NOT_SIMPLER_BY_PARTS = (*_WAVES, "exp", "sqrt", "abs")


def antiderivative(f: Term, reader: Reader, budget: Budget) -> Term | None:
    """A sum of constants times functions of x, whose logs have positive arguments."""
    try:
        if (area := _Search(reader, budget, iter(range(MAX_TRIALS))).of(f)) is None:
            return None
        return with_real_logs(_cancelled(area, reader), reader)
    except (ArithmeticError, VerifierError):  # too large, or a function has no derivative
        return None


def _cancelled(area: Term, reader: Reader) -> Term:
    """With its constants in lowest terms, if it divides by one that may be 0."""
    parts = [part for part in open_subterms(area) if part.op in ("div", "pow")]
    divisors = [part.args[part.op == "div"] for part in parts]
    if all(reader.x in divisor.free or reader.sign(divisor) for divisor in divisors):
        return area
    groups = collected(area, lambda atom: reader.x in atom.free)
    return added(times(tidy(constant), product_of(monomial)) for monomial, constant in groups.items())


def differentiated_away(shape: Shape) -> list[Term]:
    """The factors whose slopes are of a simpler kind."""
    simpler = (base for base in shape.powers if base.op in FUNCTIONS and base.op not in _NOT_SIMPLER_BY_PARTS)
    return [base for base in simpler if natural(shape.powers[base], 6)]


def has_slow_part(term: Term, x: Term) -> bool:
    """Parts would only trade one such function for another."""
    return any(
        x in p.free and p.op in FUNCTIONS and p.op not in _NOT_SIMPLER_BY_PARTS for p in open_subterms(term)
    )


def with_real_logs(term: Term, reader: Reader) -> Term:
    logs = [part for part in open_subterms(term) if part.op == "log" and reader.sign(part.args[0]) < 0]
    return replace(term, {part: make("log", normal(-part.args[0])) for part in logs})


@dataclass(frozen=True)
class _Search:
    reader: Reader
    budget: Budget
    trials: Iterator[int]  # of substitutions, which the whole search shares
    depth: int = MAX_DEPTH
    substitutions: int = MAX_SUBSTITUTIONS

    @property
    def x(self) -> Term:
        return self.reader.x

    def deeper(self, f: Term) -> Term | None:
        return changed(self, depth=self.depth - 1).of(f)

    def of(self, f: Term) -> Term | None:
        if self.depth < 0 or self.budget.spent:
            return None
        shapes = self.reader.shapes(f)
        rational = [s for s in shapes if self._is_rational(s)]
        areas = [of_rational(added(s.term for s in rational), self.reader)] if rational else []
        for shape in (shape for shape in shapes if shape not in rational):
            areas += [] if None in areas else [self._of_product(shape)]
        if None not in areas:
            return added(area for area in areas if area)
        return self._by_product_rule(shapes) or (
            self._by_substitution(f) if len(shapes) > 1 or rational else None
        )

    def _by_product_rule(self, shapes: list[Shape]) -> Term | None:
        """Summands that have no primitives of their own may be the slope of one product."""
        for shape in shapes if 1 < len(shapes) <= 4 else ():
            splits = [(shape.without(base), raised(base, power)) for base, power in shape.powers.items()]
            for rest, factor in [*splits, (shape._replace(growth=ZERO), make("exp", shape.growth))]:
                if area := changed(self, depth=0, substitutions=0).of(factor):
                    guess = rest.term * area
                    if not self.reader.shapes(added(s.term for s in shapes) - derivative(guess, self.x)):
                        return guess
        return None

    def _is_rational(self, shape: Shape) -> bool:
        small = all(natural(normal(abs(exponent))) for exponent in shape.powers.values())
        return small and shape.growth is ZERO and all(map(self.reader.is_rational, shape.powers))

    def _of_product(self, shape: Shape) -> Term | None:
        ways = self._of_power, self._of_gaussian, self._of_waves, self._of_quadratic_root, self._by_parts
        bare = shape._replace(constant=ONE)
        area = next(filter(None, (way(bare) for way in ways)), None) or self._by_substitution(bare.term)
        return area and times(shape.constant, area)

    def _of_power(self, shape: Shape) -> Term | None:
        """A power of a + b*x times a polynomial and exp(k*x), in powers of a + b*x."""
        odd = [base for base, exponent in shape.powers.items() if not natural(exponent, 12)]
        rate = self.reader.polynomial(shape.growth, 1)
        if len(odd) > 1 and rate and rate[1] is not ZERO:
            return self._by_partial_fractions(shape)
        base = odd[0] if odd else self.x
        if len(odd) > 1 or not rate or not (line := self.reader.polynomial(base, 1)):
            return None
        rest = substitute(
            shape.without(*odd)._replace(growth=ZERO).term, {self.x: (self.x - line[0]) / line[1]}
        )
        if (parts := self.reader.polynomial(rest, 40)) is None:
            return None
        k, power = tidy(rate[1] / line[1]), shape.powers[base] if odd else ZERO
        areas = [
            (c, self._power_by_exp(base, normal(power + n), k, make("exp", shape.growth), tidy(-k * line[0])))
            for n, c in enumerate(parts)
            if c is not ZERO
        ]
        if any(area is None for _, area in areas):
            return None
        return added(times(tidy(c / line[1]), area) for c, area in areas if area)

    def _power_by_exp(self, u: Term, p: Term, k: Term, wave: Term, shift: Term) -> Term | None:
        """The antiderivative in u of u**p * wave, where wave is exp(k*u + shift)."""
        if k is ZERO:
            return make("log", u) if p is -ONE else raised(u, p + 1) / normal(p + 1)
        scale = ONE if shift is ZERO else make("exp", shift)
        if p in (ZERO, -ONE):
            return wave / k if p is ZERO else times(scale, make("Ei", tidy(k * u)))
        if p is -HALF:
            if self.reader.sign(k) >= 0:
                return None
            root = square_root(-k, self.reader)
            return times(scale, make("sqrt", PI) / root, make("erf", times(root, make("sqrt", u))))
        if p.op == "num" and p.data.denominator <= 2 and abs(p.data) <= 40:
            if (
                next_one := self._power_by_exp(u, normal(p - 1 if p.data > 0 else p + 1), k, wave, shift)
            ) is None:
                return None
            if p.data > 0:
                return raised(u, p) * wave / k - tidy(p / k) * next_one
            return raised(u, p + 1) * wave / normal(p + 1) - tidy(k / (p + 1)) * next_one
        if self.reader.sign(k) >= 0:
            return None
        k, order = tidy(-k), normal(p + 1)
        area = make("lowergamma", order, times(k, u))
        if self.reader.sign(order) <= 0:
            area = -make("uppergamma", order, times(k, u))
        return times(scale, area / raised(k, order))

    def _by_partial_fractions(self, shape: Shape) -> Term | None:
        """The slope of a rational function's antiderivative is its partial fractions."""
        rational = shape._replace(growth=ZERO)
        if not self._is_rational(rational) or not (area := of_rational(rational.term, self.reader)):
            return None
        parts = self.reader.shapes(derivative(area, self.x))
        if any(len(part.powers) > 1 for part in parts):
            return None
        return self.deeper(added(part._replace(growth=shape.growth).term for part in parts))

    def _of_gaussian(self, shape: Shape) -> Term | None:
        """x**n * exp(b*x - a*x**2), with the square completed."""
        n, growth = shape.powers.get(self.x, ZERO), self.reader.polynomial(shape.growth, 2)
        if (
            shape.powers.keys() - {self.x}
            or not natural(n, 12)
            or not growth
            or self.reader.sign(growth[2]) >= 0
        ):
            return None
        a, b, bell = tidy(-growth[2]), growth[1], make("exp", shape.growth)
        root = square_root(a, self.reader)
        height = ONE if b is ZERO else make("exp", tidy(b**2 / (4 * a)))
        error = times(height, make("sqrt", PI) / (2 * root)) * make(
            "erf", tidy(root * (self.x - b / (2 * a)))
        )
        moments = [(ZERO, ZERO), (ONE, ZERO)]  # each is c*error + polynomial*bell
        for k in range(int(n.data)):
            (c0, p0), (c1, p1) = moments[-2:]
            moments.append((tidy((b * c1 + k * c0) / (2 * a)), tidy((b * p1 + k * p0 - self.x**k) / (2 * a))))
        return added([times(moments[-1][0], error), times(moments[-1][1], bell)])

    def _of_waves(self, shape: Shape) -> Term | None:
        """A power of x times exp(k*x) and whole powers of sines and cosines of linear terms."""
        waves = [b for b, e in shape.powers.items() if b.op in _WAVES and natural(e, 8)]
        rest, rate = shape.without(*waves), self.reader.polynomial(shape.growth, 1)
        n = rest.powers.get(self.x, ZERO)
        if not waves or not rate or rest.powers.keys() - {self.x} or not natural(n, 12):
            return None
        areas, k = [], rate[1]
        for (op, phase), c in _as_sum([w for w in waves for _ in range(int(shape.powers[w].data))]).items():
            if (line := self.reader.polynomial(phase, 1)) is None:
                return None
            if (w := line[1]) is ZERO:
                areas.append(times(c, make(op, phase), self.deeper(rest.term) or ZERO))
                continue
            s, t = (c, ZERO) if op == "sin" else (ZERO, c)
            for j in range(int(n.data), -1, -1):
                s, t = tidy((k * s + w * t) / (k**2 + w**2)), tidy((k * t - w * s) / (k**2 + w**2))
                size = rest._replace(powers={self.x: j * ONE}).term
                areas += [times(s, size, make("sin", phase)), times(t, size, make("cos", phase))]
                s, t = -j * s, -j * t
        return added(areas)

    def _of_quadratic_root(self, shape: Shape) -> Term | None:
        """A polynomial over the root of a quadratic."""
        roots = [
            base for base, e in shape.powers.items() if whole(e) is None and whole(normal(2 * e)) is not None
        ]
        square = normal(times(*roots))
        top = shape.times(Shape(ONE, dict.fromkeys(roots, HALF))).term
        quadratic, parts = self.reader.polynomial(square, 2), self.reader.polynomial(top, 12)
        if not quadratic or not parts or not (sign := self.reader.sign(quadratic[2])):
            return None
        (r, q, p), root, factor = quadratic, make("sqrt", square), ZERO
        for n in range(12, 0, -1):
            c = tidy(parts[n] / (n * p))
            factor += times(c, raised(self.x, n - 1))
            parts[n - 1] -= c * q * (2 * n - 1) / 2
            parts[n - 2] -= c * r * (n - 1)
        scale, slope = square_root(sign * p, self.reader), p * self.x + q / 2
        if sign > 0:
            angle = make("log", normal(tidy(slope / scale) + root))
        else:
            angle = make("atan", tidy(-slope / scale) / root)
        return added([times(tidy(factor), root), times(tidy(parts[0] / scale), angle)])

    def _by_parts(self, shape: Shape) -> Term | None:
        """Differentiates a log or a special function away, or else a power of x beside waves."""
        slow = differentiated_away(shape)
        if any(base.op in _WAVES for base in shape.powers):
            slow += [self.x] if self.x in shape.powers else []
        for base in (base for base in slow if natural(shape.powers[base], 6)):
            if area := self.deeper(shape.without(base).term):
                u, area = raised(base, shape.powers[base]), with_real_logs(area, self.reader)
                if base.op == "log" and self.reader.is_rational(area):
                    area = self._vanishing_with(base.args[0], area)
                rest = area * without_squares(derivative(u, self.x))
                if normal(tidy(rest / shape.term)).op == "num":  # it has come back
                    return u * area / normal(1 + tidy(rest / shape.term))
                if not (base is not self.x and has_slow_part(area, self.x)) and (other := self.deeper(rest)):
                    return u * area - other
        return None

    def _vanishing_with(self, factor: Term, area: Term) -> Term:
        """With the constant that makes it 0 where a linear factor is, so that no pole is left to cancel."""
        if (line := self.reader.polynomial(factor, 1)) and self.reader.polynomial(area, 40):
            return tidy(area - substitute(area, {self.x: -line[0] / line[1]}))
        return area

    def _by_substitution(self, f: Term) -> Term | None:
        u = fresh(var(f"#u{self.substitutions}"), [f, self.x])
        for inner, reader, new in (
            changes(f, self.reader, u) if self.substitutions and self.depth > MAX_DEPTH - 3 else ()
        ):
            if self.budget.spent or next(self.trials, None) is None:
                break
            if area := changed(self, reader=reader, substitutions=self.substitutions - 1).of(new):
                return substitute(area, {u: inner})
        return None


def _as_sum(waves: list[Term]) -> dict[tuple[str, Term], Term]:
    """A product of sines and cosines as a sum: the coefficient of each function at each phase."""
    total = {("cos", ZERO): ONE}
    for wave in waves:
        product: dict[tuple[str, Term], Term] = {}
        for (op, phase), c in total.items():
            new = "cos" if op == wave.op else "sin"
            signs = {("sin", "sin"): (-1, 1), ("cos", "sin"): (1, -1)}.get((op, wave.op), (1, 1))
            for angle, sign in zip((phase + wave.args[0], phase - wave.args[0]), signs, strict=True):
                if (new, normal(-angle)) in product:
                    angle, sign = -angle, sign if new == "cos" else -sign
                product[new, normal(angle)] = normal(product.get((new, normal(angle)), ZERO) + sign * c / 2)
        total = {key: c for key, c in product.items() if c is not ZERO and key != ("sin", ZERO)}
    return total
