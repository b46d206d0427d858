"""Convolution by nested integrals: few draws, but of any strengths."""

from collections.abc import Callable
from functools import lru_cache

from flint import arb, ctx

from verifier.catalogue.laws import record_of
from verifier.kernel.terms import Term
from verifier.numeric.precise.convolution.balls import Balls, Chain, density_of, operate
from verifier.numeric.precise.numbers import Unevaluated
from verifier.numeric.precise.point_walk import Run

MAX_NESTED = 3  # draws that quadrature can take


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
    record, balls, pdf = record_of(law), Balls(), density_of(law)
    if len(chains) > MAX_NESTED or record.bounded:
        raise Unevaluated(f"a sum of {len(chains)} such draws is out of reach")
    chains = sorted(chains, key=lambda chain: float(chain.at(arb(1), operate)))
    inverses, least = [chain.inverse() for chain in chains], arb(2) ** -ctx.prec
    smooth = record.order > 0 and record.order.denominator == 1

    def tail(first: int, room: arb, lower: bool, tolerance: arb, negligible: arb) -> arb:
        limit = inverses[first].at(room, operate).mid() if room > least else arb(0)
        if not limit > 0:
            return arb(int(not lower))
        if first == len(chains) - 1:
            return record.tail(balls, limit, lower).mid()

        def integrand(gain: arb, share: arb) -> arb:
            x, slope = with_slope(inverses[first], gain)
            density = (pdf(x) * slope).mid() if x > 0 else arb(0)
            if not density > share:
                return arb(0)
            return density * tail(first + 1, (room - gain).mid(), lower, tolerance, share / density)

        beyond = arb(0) if lower else record.tail(balls, limit, False).mid()
        cuts = [chains[first].at(arb(x), operate).mid() for x in (4, 16, 256) if limit > 2 * x]
        ends = [arb(0), *cuts, room]
        return beyond + _integral(run, integrand, ends, smooth, tolerance, negligible.max(tolerance * beyond))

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
