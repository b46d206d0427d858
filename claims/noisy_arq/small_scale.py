"""(24) and (25): as the rate and the powers fall together, RTD and INR come to fail alike."""

from claims.noisy_arq.lemmas.channel import inr_fails_less, slow_rtd_fails_less, total_power
from claims.noisy_arq.setting import CHANNEL, every_round, j, k, link, up_to, x
from claims.noisy_arq.stating import proved
from verifier.arq.model import M, P, R, fading, g, m, n
from verifier.language import (
    And,
    Between,
    Eq,
    ForAll,
    Iff,
    Lambda,
    Limit,
    Pr,
    defined,
    log,
    reals,
)
from verifier.library.chances import no_mass_beside
from verifier.library.limits import (
    close_within,
    closes_in,
    delta,
    positive,
    take_limit,
)
from verifier.library.logs import log_above_pade
from verifier.proof import Proof, at, lemma, parts

t, width = reals("t width")

_SCALED = {"P": Lambda(k, t * P(k)), "R": t * R}
scaled_rtd, scaled_inr = (link(name, "long", None, _SCALED["P"], t * R, "t").a(m) for name in ("rtd", "inr"))
received = g * total_power(m)
below, on_threshold = Pr(received < R, g, fading), Pr(Eq(received, R), g, fading)
just_above = Pr((R < received) & (received < R + width), g, fading)
ROUND = [*CHANNEL, Between(1, m, M + 1)]


@lemma(
    "At a small scale t, both protocols fail below the threshold, and neither fails far above it",
    [*ROUND, t > 0, width > 0, t <= 2 * width / (R * (R + width))],
    And(below <= scaled_inr, scaled_inr <= scaled_rtd, scaled_rtd <= below + on_threshold + just_above),
)
def near_threshold(p: Proof) -> None:
    signs = p.have(t > 0), p.have(R > 0), p.have(width > 0)
    p.have(t * R > 0, *signs)
    p.have(every_round(t * P(m) >= 0), p.have(CHANNEL[-1]), *signs)
    for order in (slow_rtd_fails_less("long"), inr_fails_less("long")):
        p.know(at(parts(p.use(order, **_SCALED))[0], m))
    factored = p.termwise(ForAll(x, Eq(up_to(m, x * t * P(n)), x * t * total_power(m))), j).qed()
    total = p.have(total_power(m) >= 0)
    wider = t * (R + width)
    pade = p.use(log_above_pade, *signs, s=wider)
    small = p.have(t <= 2 * width / (R * (R + width)))
    p.have(
        t * R <= log(1 + wider),
        p.have(t * R <= 2 * wider / (2 + wider), small, *signs),
        pade,
        name="log(1 + x) is near enough to x",
    )
    slow = link("rtd", "long", None, _SCALED["P"], log(1 + t * R), "r").a(m)
    for goal, edge in ((below <= slow, R), (p.goal.args[-1], R + width)):
        with p.outcomes(goal) as s:
            gained = abs(s.drawn) * total_power(m)
            s.have(t * gained >= 0, total, *signs)
            s.have(Iff(gained < edge, t * gained < t * edge), *signs)
            s.qed(
                at(factored, abs(s.drawn)),
                s.have(t * edge > 0, *signs),
                s.have(Iff(log(1 + t * gained) < log(1 + t * edge), gained < edge)),
            )


@proved(
    "eq-24",
    [*ROUND, Eq(on_threshold, 0)],
    And(*(Eq(Limit(failure, t, 0, "+"), below) for failure in (scaled_rtd, scaled_inr))),
    place="(24), (25)",
    part_of="Theorem 3",
    title="Scale the rate and every power by t, on the long channel. As t falls to 0, RTD's and INR's a(m) "
    "both tend to Pr(g (P_1 + ... + P_m) < R), if the law has no atom at that threshold.",
)
def eq_24(p: Proof) -> None:
    p.have(positive(t, every_round(t * P(m) >= 0)), p.have(CHANNEL[-1]))
    for name, failure in (("RTD", scaled_rtd), ("INR", scaled_inr)):
        limit = Limit(failure, t, 0, "+")
        with p.step(closes_in(limit, below), f"{name}: take a width that holds less mass than epsilon") as s:
            mass = s.obtain(width, s.use(no_mass_beside, law=fading, s=total_power(m), c=R))
            s.witness(delta, small := 2 * width / (R * (R + width)))
            s.have(small > 0, mass, s.have(R > 0))
            with s.step(close_within(limit, below, small)) as near:
                near.use(near_threshold)
        p.know(take_limit(p, limit, below, s.theorem, p.have(positive(t, defined(failure)))))
