"""Logarithms, and weighted sums of them. Sequences are indexed from 1 to N."""

from verifier.kernel.logical.calculus import intermediate_value, unique_root
from verifier.kernel.terms import ZERO, Operand, Term, make
from verifier.language import And, Eq, Exists, ForAll, Iff, Implies, Lambda, Root, exp, log, oo, reals
from verifier.library.sums import N, each, i, j, k, positive_term, term_below_sum, total, w, x
from verifier.proof import Lemma, Proof, at, lemma, parts

__all__ = [
    "exp_above_tangent", "exp_below_chord", "log_above_chord", "log_above_pade", "log_below_tangent",
    "log_of_sum", "log_subadditive", "logs_cross_once", "logs_have_root", "logs_rise", "logs_rise_strictly",
    "logs_vanish",
]  # fmt: skip

s, t, u, v, z, level = reals("s t u v z level")


log_subadditive = Lemma(
    "log(1 + s) is subadditive", [s >= 0, t >= 0], log(1 + s + t) <= log(1 + s) + log(1 + t)
)
log_below_tangent = Lemma("log(1 + s) is at most s", [s > -1], log(1 + s) <= s)
log_above_pade = Lemma("Pade's lower bound on the logarithm", [s >= 0], 2 * s / (2 + s) <= log(1 + s))
log_above_chord = Lemma(
    "log(1 + s) lies above its chords from 0",
    [s >= 0, u > 0, u <= v],
    u * log(1 + v * s) <= v * log(1 + u * s),
)
exp_above_tangent = Lemma("exp lies above its tangents", [], exp(s) * (1 + t - s) <= exp(t))
exp_below_chord = Lemma("exp lies below its chords", [u >= 1], exp(s / u) <= 1 + (exp(s) - 1) / u)


@lemma(
    "log(1 + s) is subadditive over any number of terms",
    [N >= 0, each(x(k) >= 0)],
    log(1 + total(x(k))) <= total(log(1 + x(k))),
)
def log_of_sum(p: Proof) -> None:
    so_far = (total(x(k), j) >= 0) & (log(1 + total(x(k), j)) <= total(log(1 + x(k)), j))
    with p.induction(ForAll((j, 0, N), so_far)) as step:
        step.qed(step.instance(log_subadditive, s=total(x(k), j - 1), t=x(j)))
    p.qed(at(step.theorem, N))


def weighted_logs(scale: Operand) -> Term:
    return total(w(k) * log(1 + scale * x(k)))


WEIGHTED = [N >= 0, each((w(k) > 0) & (x(k) >= 0))]


@lemma("A weighted sum of logs rises", [*WEIGHTED, 0 <= s, s <= t], weighted_logs(s) <= weighted_logs(t))
def logs_rise(p: Proof) -> None:
    with p.termwise(p.goal, j) as term:
        term.qed(term.have(log(1 + s * x(j)) <= log(1 + t * x(j))))


@lemma(
    "A weighted sum of logs rises strictly",
    [*WEIGHTED, total(x(k)) > 0, 0 <= s, s < t],
    weighted_logs(s) < weighted_logs(t),
)
def logs_rise_strictly(p: Proof) -> None:
    gain = Lambda(k, w(k) * (log(1 + t * x(k)) - log(1 + s * x(k))))
    gains = p.have(each(Implies(x(k) > 0, gain(k) > 0) & (gain(k) >= 0)))
    p.obtain(i, p.use(positive_term))
    p.termwise(Eq(total(gain(k)), weighted_logs(t) - weighted_logs(s)), j).qed()
    p.qed(at(p.use(term_below_sum, gains, x=gain), i), at(gains, i))


@lemma("Logs of 1 sum to 0", [each(x(k) >= 0), Eq(s, 0) | (total(x(k)) <= 0)], Eq(weighted_logs(s), 0))
def logs_vanish(p: Proof) -> None:
    below = p.use(term_below_sum)
    with p.termwise(p.goal, j) as term:
        term.qed(term.have(Eq(log(1 + s * x(j)), 0), at(below, j)))


@lemma(
    "A weighted sum of logs crosses a positive level once",
    [*WEIGHTED, level > 0, t >= 0, Eq(weighted_logs(t), level)],
    And(t > 0, total(x(k)) > 0, ForAll(z, Implies(z >= 0, Iff(weighted_logs(z) < level, z < t)))),
)
def logs_cross_once(p: Proof) -> None:
    p.have((t > 0) & (total(x(k)) > 0), p.instance(logs_vanish, s=t))
    with p.step(ForAll(z, Implies(z >= 0, Iff(weighted_logs(z) < level, z < t)))) as each_z:
        each_z.qed(each_z.instance(logs_rise_strictly, s=z), each_z.instance(logs_rise, s=t, t=z))


crossing = Root(weighted_logs(u) - level, (u, 0, oo))


@lemma(
    "A weighted sum of logs reaches every positive level, at one point",
    [*WEIGHTED, level > 0, total(x(k)) > 0],
    And(make("wellposed", crossing), crossing >= 0, Eq(weighted_logs(crossing), level)),
)
def logs_have_root(p: Proof) -> None:
    with p.step(Exists(v, (v >= 0) & Eq(weighted_logs(v), level)), "a zero exists") as exists:
        positive = exists.obtain(i, exists.use(positive_term))
        far = (exp(level / w(i)) - 1) / x(i)
        exists.have(level / w(i) > 0, positive)
        exists.have(far >= 0, positive)
        exists.have(Eq(1 + far * x(i), exp(level / w(i))), positive)
        exists.have(Eq(log(1 + far * x(i)), level / w(i)))
        exists.have(Eq(w(i) * log(1 + far * x(i)), level), positive)
        terms = exists.have(each(w(k) * log(1 + far * x(k)) >= 0))
        largest = at(exists.use(term_below_sum, terms, x=Lambda(k, w(k) * log(1 + far * x(k)))), i)
        exists.have(weighted_logs(far) >= level, largest)
        exists.use(logs_vanish, s=0)
        zero = exists.obtain(z, exists.use(intermediate_value(weighted_logs(v) - level, v, ZERO, far)))
        exists.witness(v, z)
        exists.qed(zero)
    meaning = p.use(unique_root(crossing))
    only = meaning.conclusion.args[0].args[1]
    with p.step(only, "it is the only one") as unique:
        unique.obtain(t, exists.theorem)
        unique.witness(only.args[0], t)
        with unique.step(ForAll(z, Iff((0 <= z) & Eq(weighted_logs(z) - level, 0), Eq(z, t)))) as other:
            orders = [other.instance(logs_rise_strictly, s=a, t=b) for a, b in [(z, t), (t, z)]]
            other.qed(*orders, other.congruent(weighted_logs(z), z, z, t))
    p.qed(at(p.use(parts(meaning)[1]), crossing))
