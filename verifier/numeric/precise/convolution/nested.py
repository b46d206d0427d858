"""Convolution by nested integrals: few draws, but of any strengths."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING

from flint import arb, ctx

from verifier.kernel.terms import Term
from verifier.numeric.precise.additive import Chain
from verifier.numeric.precise.arithmetic import Unevaluated
from verifier.numeric.precise.convolution.balls import MAX_NESTED, operate, order_at_zero, rational
from verifier.numeric.precise.tails import rician_tail

if TYPE_CHECKING:
    from verifier.numeric.precise.scope import Run


class NamedLaw:
    """A named law on (0, oo), at the current precision."""

    def __init__(self, law: Term) -> None:
        self.family, self.n = law.data, rational(law.args[0].data)
        power, shape = order_at_zero(law) - 1, law.args[0].data
        self.smooth = power.denominator == 1 and law.data != "lognormal"
        self.power = int(power) if self.smooth else rational(power)
        self.stages = int(shape) if shape.denominator == 1 and shape < 12 else 0
        self.root_two = arb(2).sqrt()
        bell = 1 / (self.n * (2 * arb.pi()).sqrt())
        self.factor = bell if law.data == "lognormal" else self.n**self.n / self.n.gamma()

    def density(self, x: arb) -> arb:
        n = self.n
        if self.family == "lognormal":
            z = x.log() / n + n / 2
            return self.factor * (-z * z / 2).exp() / x
        if self.family == "rician":
            return (n + 1) * (-n - (n + 1) * x).exp() * (2 * (n * (n + 1) * x).sqrt()).bessel_i(0)
        falling = (-n * x).exp() if self.family == "gamma" else 2 * (-n * x * x).exp()
        return self.factor * x**self.power * falling

    def tail(self, x: arb, lower: bool) -> arb:
        n = self.n
        if self.family == "lognormal":
            z = (x.log() / n + n / 2) / self.root_two
            return (-z if lower else z).erfc() / 2
        if self.family == "rician":
            if x > 1 << 20:
                raise Unevaluated("a Rician tail is too far out")
            small = rician_tail(n, (n + 1) * x, bool(x < 1), arb.exp, arb(2) ** -ctx.prec)
            return small if lower == bool(x < 1) else 1 - small
        y = n * (x if self.family == "gamma" else x * x)
        if self.stages:  # far quicker than the general function
            head = arb(1)
            for j in range(self.stages - 1, 0, -1):
                head = 1 + head * y / j
            above = head * (-y).exp()
            if not lower or 1 - above > 1e-12:
                return 1 - above if lower else above
        return y.gamma_lower(n, 1) if lower else y.gamma_upper(n, 1)


def with_slope(chain: Chain, x: arb) -> tuple[arb, arb]:
    slope = arb(1)
    for op, constant in chain.steps:
        before, x = x, operate(op, x, constant)
        if op in ("mul", "div"):
            slope = operate(op, slope, constant)
        elif op in ("exp", "log"):
            slope = slope * x if op == "exp" else slope / before
    return x, slope


def by_quadrature(run: Run, chains: list[Chain], law: Term, bits: int) -> tuple[bool, arb]:
    """Whether the lower tail is the smaller one, and its size.

    The strongest draw comes last, as its tail has a closed form.
    """
    if len(chains) > MAX_NESTED or law.data == "uniform":
        raise Unevaluated(f"a sum of {len(chains)} such draws is out of reach")
    chains = sorted(chains, key=lambda chain: float(chain.at(arb(1), operate)))
    inverses, one_law = [chain.inverse() for chain in chains], NamedLaw(law)
    least = arb(2) ** -ctx.prec

    def tail(first: int, room: arb, lower: bool, tolerance: arb, negligible: arb) -> arb:
        limit = inverses[first].at(room, operate).mid() if room > least else arb(0)
        if not limit > 0:
            return arb(int(not lower))
        if first == len(chains) - 1:
            return one_law.tail(limit, lower).mid()

        def integrand(gain: arb, share: arb) -> arb:
            x, slope = with_slope(inverses[first], gain)
            density = (one_law.density(x) * slope).mid() if x > 0 else arb(0)
            if not density > share:
                return arb(0)
            return density * tail(first + 1, (room - gain).mid(), lower, tolerance, share / density)

        beyond = arb(0) if lower else one_law.tail(limit, False).mid()
        cuts = [chains[first].at(arb(x), operate).mid() for x in (4, 16, 256) if limit > 2 * x]
        ends = [arb(0), *cuts, room]
        return beyond + _integral(
            run, integrand, ends, one_law.smooth, tolerance, negligible.max(tolerance * beyond)
        )

    rough, tolerance = arb(2) ** -16, arb(2) ** -bits
    lower = bool(tail(0, arb(1), True, rough, rough) < 0.5)
    estimate = tail(0, arb(1), lower, rough, arb(0))
    return lower, tail(0, arb(1), lower, tolerance, estimate * tolerance)


@lru_cache(maxsize=64)
def _gauss_nodes(level: int, bits: int) -> list[tuple[arb, arb]]:
    """Half of a Gauss-Legendre rule: distances from the end of a unit range, with weights."""
    count = 12 << level
    roots = [arb.legendre_p_root(count, k, weight=True) for k in range(count // 2)]
    return [(((1 - x) / 2).mid(), (weight / 2).mid()) for x, weight in roots]


@lru_cache(maxsize=64)
def _tanh_sinh_nodes(level: int, bits: int) -> list[tuple[arb, arb]]:
    """The same for the nodes that a level of the tanh-sinh rule adds, from the middle outwards."""
    nodes = []
    for k in range(level > 0, 6 << level, 1 + (level > 0)):
        t = arb(k) / (1 << level)
        near = 1 / (1 + (arb.pi() * t.sinh()).exp())
        weight = near * (1 - near) * arb.pi() * t.cosh() / (1 << level)
        nodes.append((near.mid(), (weight if k else weight / 2).mid()))
    return nodes


def _integral(
    run: Run, f: Callable[[arb, arb], arb], ends: list[arb], smooth: bool, tolerance: arb, negligible: arb
) -> arb:
    """The integral of a positive f, which is told what error in its value would be negligible.

    Gauss's rule is the quicker, but only tanh-sinh copes with ends at which f is not `smooth`.
    """
    total, ranges, close = arb(0), list(zip(ends[-2::-1], ends[:0:-1], strict=True)), tolerance.sqrt()
    while ranges:
        a, b = ranges.pop()
        width, estimate = b - a, arb(0)
        singular = not smooth and (a is ends[0] or b is ends[-1])
        for level in range(7 if singular else 5 + ctx.prec // 400):
            nodes = (_tanh_sinh_nodes if singular else _gauss_nodes)(level, ctx.prec)
            run.spend(8 * len(nodes))
            summed = estimate / 2 if singular else arb(0)
            for start, direction in ((a, width), (b, -width)):
                for near, weight in nodes:
                    share = weight * width
                    part = share * f((start + direction * near).mid(), negligible / share / 256)
                    summed += part
                    if singular and near < close and not part * 256 > negligible.max(tolerance * summed):
                        break
            change, estimate = abs(summed - estimate).mid(), summed.mid()
            if estimate > change * 10**6 > 0:  # each level about doubles the digits, once it has some
                change *= (change / estimate).mid() ** 0.75
            if level > singular and not change > negligible.max(tolerance * (total + estimate)):
                total += estimate
                break
        else:
            halfway = ((a + b) / 2).mid()
            halves = [(halfway, b), (a, halfway)]
            # The larger half first, so that the other may prove negligible.
            left, right = (f(((3 * c + d) / 4).mid(), arb(0)) for c, d in (halves[1], halves[0][::-1]))
            ranges += halves if left > right else halves[::-1]
    return total.mid()
