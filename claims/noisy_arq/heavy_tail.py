"""Theorem 3 needs a hypothesis on the tail: under the cdf 1 - 1/sqrt(1 + x), the ratio tends to sqrt(2)."""

from functools import cache

from claims.noisy_arq.low_snr import best, ratio_of_optima, snr
from claims.noisy_arq.setting import FEEDBACK, k, x
from claims.noisy_arq.stating import no_scenarios, refuted
from verifier.arq.model import Link, M, R, m, pb, undecoded
from verifier.language import (
    And,
    Between,
    Eq,
    Iff,
    Lambda,
    Law,
    Maximum,
    Min,
    Pr,
    Term,
    defined,
    exp,
    laws,
    log,
    num,
    oo,
    reals,
    sqrt,
    substitute,
    unrolled,
)
from verifier.library.limits import (
    close_within,
    closes_in,
    delta,
    epsilon,
    least_bound,
    positive,
    take_limit,
    take_supremum,
)
from verifier.library.logs import exp_above_tangent
from verifier.proof import Lemma, Proof, at, axiom, distribution, lemma, parts, unroll

METRIC = "long_term_throughput"
(z,), (z_law,) = reals("z"), laws("z_law")
GAIN = exp(2 * z) - 1  # one to one on [0, oo), so that it can have any law
NOT_ZERO = Pr(z > 0, z, z_law) > 0
POINT = {z_law: Law("gamma", 1), M: num(1), pb: num(0)}


def stretched(protocol: str) -> Link:
    powers = Lambda(k, snr)
    return Link(Lambda(m, Pr(undecoded(protocol, GAIN, powers), z, z_law), f"a_{protocol}"), protocol, powers)


def here(term: Term) -> Term:
    return substitute(term, POINT)


y, u, w, rho, first, success, speed = reals("y u w rho first success speed")
below = here(Pr(z < log(1 + y) / 2, z, z_law))


@lemma(
    "The gain reaches y with the chance 1/sqrt(1 + y)",
    [y > 0],
    (below < 1) & Eq((1 - below) ** 2 * (1 + y), 1),
)
def power_law(p: Proof) -> None:
    half = log(1 + y) / 2
    chance = p.have(Eq(1 - below, exp(-half)), distribution(below), p.have(half > 0))
    products = [p.use(axiom("exp-sum"), x=half, y=other) for other in (half, -half)]
    p.qed(chance, *products, p.have(Eq(exp(log(1 + y)), 1 + y) & Eq(exp(0), 1) & (exp(-half) > 0)))


_CHANCE = And(u > 0, w > 0, success > 0, Eq(success**2 * (1 + y), 1), Eq(y * u**2, w**2))
_ROUNDS = Between(1 - success, first, 1) & Eq(speed * (1 + first), 2 * rho * success)


@lemma(
    "A small chance of success is nearly u/w, and nearly every packet then takes two rounds",
    [_CHANCE, _ROUNDS, Between(0, rho, w**2)],
    abs(speed - u * (rho / w)) <= u**2,
)
def two_rounds(p: Proof) -> None:
    signs = p.have(And(u > 0, w > 0, rho >= 0, success > 0))
    chance = p.have(Between(u / w - (u / w) ** 2, success, u / w), p.have(_CHANCE))
    p.have(
        Between(rho * success, speed, rho * success * (1 + success)),
        p.have(_ROUNDS & (success <= 1), p.have(_CHANCE)),
        signs,
    )
    p.have(Between(rho * (u / w - (u / w) ** 2), rho * success, rho * u / w), signs, chance)
    p.have(Between(rho * success**2, rho * (u / w) ** 2, u**2), signs, parts(chance)[1], p.have(rho <= w**2))


def shape(rate: Term) -> Term:
    return rate / sqrt(exp(rate) - 1)


peak = Maximum(shape(x), (x, 0, oo))
# INR spreads the rate over two rounds, and RTD adds up their powers: a divisor of R, and a root of the SNR.
TWO_ROUNDS = {"rtd": (1, sqrt(2) * sqrt(snr)), "inr": (2, sqrt(snr))}
LEADING = {"rtd": "sqrt(snr/2) R/sqrt(exp(R) - 1)", "inr": "sqrt(snr) (R/2)/sqrt(exp(R/2) - 1)"}


@cache
def throughput(protocol: str) -> Lemma:
    design, (spread, size) = stretched(protocol), TWO_ROUNDS[protocol]
    value, uses, delivered = map(here, (design.long_term_throughput, design.channel_uses, design.delivered))
    rate, power = R / spread, 2 * snr / spread
    root, threshold = sqrt(exp(rate) - 1), (exp(rate) - 1) / power
    fails = substitute(below, {y: threshold})

    def script(p: Proof) -> None:
        signs = p.have(snr > 0), p.have(R > 0), p.have(exp(rate) > 1)
        p.have(threshold > 0, *signs)
        none, one, both = (unrolled(here(design.a)(count)) for count in range(3))
        chances = And(Eq(none, 1), one <= 1, both <= one, Eq(both, fails))
        with p.step(chances, "Two rounds fail when the gain is below a threshold") as events:
            for goal in chances.args:
                with events.outcomes(goal) as s:
                    gain = substitute(GAIN, {z: abs(s.drawn)})
                    s.have(gain * snr >= 0, s.have(gain >= 0), *signs)
                    s.have(Iff(gain < threshold, 1 + gain * power < exp(rate)), *signs)
        p.use(power_law, y=threshold)
        likely = p.outcomes(both >= 0).qed()
        counted = p.have(
            Eq(uses, (1 + one) / R) & Eq(delivered, 1 - fails), *map(unroll, (uses, delivered)), events
        )
        mean = And(uses > 0, value > 0, Eq(value * (1 + one), R * (1 - fails)))
        p.have(mean, counted, p.have((one >= 0) & (fails < 1), likely), *signs, unfold=[value])
        squares = p.have(And(size > 0, root > 0, Eq(size**2, power), Eq(root**2, exp(rate) - 1)), *signs)
        p.have(Eq(threshold * size**2, root**2), *parts(squares)[2:], signs[0])
        p.use(exp_above_tangent, s=0, t=rate)
        values = {"y": threshold, "success": 1 - fails, "first": one, "speed": 2 * value / spread}
        p.use(two_rounds, u=size, w=root, rho=rate, **values)

    show = And(defined(value), value > 0, abs(value - spread * size / 2 * shape(rate)) <= snr)
    title = f"{protocol.upper()}'s throughput is within snr of {LEADING[protocol]}"
    return Lemma(title, [R > 0, snr > 0], show, script)


@lemma("x/sqrt(exp(x) - 1) has a positive supremum c", [], (peak > 0) & positive(x, shape(x) <= peak))
def has_peak(p: Proof) -> None:
    with p.step(positive(x, (shape(x) > 0) & (shape(x) <= 2))) as s:
        square = s.use(axiom("exp-sum"), x=x / 2, y=x / 2)
        s.qed(s.have(exp(x) - 1 >= x + x**2 / 4, square, s.use(exp_above_tangent, s=0, t=x / 2)))
    p.qed(at(parts(p.use(least_bound, s, f=Lambda(x, shape(x)), c=2))[-1], 1), at(s.theorem, 1))


@cache
def optimum(protocol: str) -> Lemma:
    highest, (spread, root) = here(best(stretched(protocol), METRIC)), TWO_ROUNDS[protocol]
    value, size = highest.args[1], spread * root / 2

    def script(p: Proof) -> None:
        sign, bound = p.have(size > 0, p.have(snr > 0)), parts(p.use(has_peak))[-1]
        with p.step(positive(R, And(defined(value), value > 0, value <= size * peak + snr))) as above:
            above.use(throughput(protocol))
            above.have(size * shape(R / spread) <= size * peak, at(bound, R / spread), sign)
        reached = take_supremum(p, highest, size * peak + snr, above.theorem)
        with p.step(positive(x, shape(x) <= (highest + snr) / size)) as under:
            close = under.use(throughput(protocol), R=spread * x), at(reached, spread * x)
            under.qed(under.follows(size * shape(x) <= highest + snr, *close), sign)
        p.have(
            size * peak <= highest + snr,
            parts(p.use(least_bound, f=Lambda(x, shape(x)), c=(highest + snr) / size))[1],
            sign,
        )
        p.follows(highest > 0, at(above.theorem, 1), at(reached, 1))

    show = And(defined(highest), highest > 0, abs(highest - size * peak) <= snr)
    title = f"{protocol.upper()}'s best throughput is within snr of c {LEADING[protocol].split()[0]}"
    return Lemma(title, [snr > 0], show, script)


_LIMIT = ratio_of_optima(stretched("inr"), stretched("rtd"), METRIC)


def tends_to_root_two(p: Proof) -> None:
    limit, small = here(_LIMIT), (Min(1, epsilon / 3) * peak / 4) ** 2
    inr, rtd = limit.args[1].args
    height = parts(p.use(has_peak))[0]
    optima = [p.instance(optimum(protocol)) for protocol in TWO_ROUNDS]
    with p.step(closes_in(limit, sqrt(2)), "The ratio tends to sqrt(2)") as s:
        signs = height, s.have(epsilon > 0)
        s.have(small > 0, *signs)
        with s.step(close_within(limit, sqrt(2), small)) as near:
            close = [parts(near.use(fact))[-1] for fact in optima]
            root = near.have((sqrt(snr) > 0) & (sqrt(snr) < Min(1, epsilon / 3) * peak / 4), *signs)
            large = near.have(
                rtd >= peak * sqrt(snr) / 4,
                close[0],
                root,
                *signs,
                name="RTD's optimum is of order sqrt(snr)",
            )
            gap = near.have(abs(inr - sqrt(2) * rtd) <= 3 * snr, *close, name="The leading terms cancel")
            near.qed(near.have(3 * snr < epsilon * rtd, large, root, *signs), gap, *signs)
        s.witness(delta, small)
    with p.step(positive(snr, defined(limit.args[1]))) as valid:
        valid.follows(valid.goal, *optima)
    exists = take_limit(p, limit, sqrt(2), s.theorem, valid.theorem)
    zero = here(Pr(z <= 0, z, z_law))
    p.outcomes(Eq(here(NOT_ZERO.args[0]) + zero, 1)).qed()
    p.have(here(NOT_ZERO), distribution(zero))
    p.know(exists, p.have(sqrt(2) > 1))


theorem_3_heavy_tail = refuted(
    "theorem-3-heavy-tail",
    [*FEEDBACK, NOT_ZERO],
    Eq(_LIMIT, 1),
    POINT,
    disproof=tends_to_root_two,
    place="Theorem 3",
    part_of="Theorem 3",
    title="As the SNR falls to 0, the ratio of INR's best long-term throughput to RTD's tends to 1 for every "
    "gain that is not almost surely 0. The gain is written as exp(2*z) - 1, which can have any law.",
    finding="hypothesis needed",
    repair="A finite mean gain is enough: theorem-3-limit. Here z is exponential, so the gain has the cdf "
    "1 - 1/sqrt(1 + x) and no finite mean, and the ratio tends to sqrt(2).",
    scenarios=no_scenarios,  # the evaluator cannot reach this limit, and is slow to give up
)
