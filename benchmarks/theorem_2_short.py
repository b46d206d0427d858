"""Hunts for counterexamples to Theorem 2 in the short channel, at M = 2 and 3.

    python benchmarks/theorem_2_short.py [--seconds 60] [--seed 0] [--laws discrete] [--free-rate]

A counterexample is an RTD design that no INR design matches in average power, outage and both throughputs
at once. Each random RTD design meets the obvious INR rivals first; those that survive meet a global search
for a rival. What survives that is printed: it is a lead to be proved, since a search can miss a rival.
docs/errata.md says for which laws the statement is refuted, and for which it is open.
"""

import argparse
import time
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from verifier.arq.fast import evaluate, fading_of
from verifier.arq.fast.matching_powers import matching_powers

CONTINUOUS = (
    "rayleigh",
    "paper-nakagami:2",
    "nakagami:1/2",
    "nakagami:12",
    "uniform",
    "lognormal:2",
    "rician:8",
)
SIGNS = {"average_power": 1, "outage": 1, "long_term_throughput": -1, "delay_limited_throughput": -1}
ROUNDING = 1e-7


@dataclass
class Designs:
    law: str
    powers: np.ndarray
    rate: np.ndarray
    pb: np.ndarray

    def __getitem__(self, rows) -> "Designs":
        return Designs(self.law, self.powers[rows], self.rate[rows], self.pb[rows])

    def scores(self, protocol: str, powers: np.ndarray, rate: np.ndarray) -> np.ndarray:
        """The logs of the four metrics, signed so that lower is better."""
        found = evaluate(protocol, "short", self.law, powers, rate=rate, pb=self.pb, tolerance=1e-8)
        return np.array([sign * np.log(found[name] + 1e-300) for name, sign in SIGNS.items()])


def discrete_law(generator: np.random.Generator) -> str:
    """Small whole values, so that many outcomes tie under RTD, with weights that may be very uneven."""
    count = generator.integers(2, 5)
    values = np.sort(generator.choice(generator.choice([5, 9, 30]), count, replace=False))
    if generator.random() < 0.6:  # near ties, which INR's preference for even rounds breaks the other way
        values = np.sort(generator.choice(count + 2, count + 1, replace=False))
        values = np.maximum(100 * values + generator.integers(-2, 3, count + 1), 0)
    weights = generator.choice([1, 1, 2, 5, 20], values.size)
    return "discrete:" + ",".join(
        f"{v}@{Fraction(int(w), int(weights.sum()))}" for v, w in zip(values, weights, strict=True)
    )


def random_designs(law: str, count: int, rounds: int, generator: np.random.Generator) -> Designs:
    rate = np.exp(generator.uniform(np.log(0.01), np.log(4), count))
    pb = generator.choice([0, 0, 0, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9], count)
    fading = fading_of(law)
    needed = np.exp(generator.normal(-0.7, 1.2, (count, rounds))) / fading.quantile([0.7]).clip(min=0.1)
    if law.startswith(
        "discrete"
    ):  # most powers put one outcome exactly on the threshold, or just short of it
        for m in range(rounds):
            gains = generator.choice(fading.values, (count, m + 1))
            missing = 1 - (gains[:, :m] * needed[:, :m]).sum(axis=1)
            tied = (missing > 1e-3) & (gains[:, m] > 0) & (generator.random(count) < 0.8)
            nudge = generator.choice([1 + 1e-12, 1 + 1e-12, 0.999], count)
            needed[:, m] = np.where(tied, nudge * missing / np.maximum(gains[:, m], 1), needed[:, m])
    needed[:, 1:] *= generator.random((count, rounds - 1)) > np.linspace(0.1, 0.4, rounds - 1)
    return Designs(law, needed * np.expm1(rate)[:, None], rate, pb)


def unmatched(designs: Designs) -> Designs:
    """Those that neither the same powers match, nor the powers that imitate each a(m)."""
    for imitate in (False, True):
        if designs.rate.size:
            powers = designs.powers
            if imitate:
                powers = matching_powers("short", fading_of(designs.law), powers, designs.rate, 1e-8)
            rtd = designs.scores("rtd", designs.powers, designs.rate)
            designs = designs[(designs.scores("inr", powers, designs.rate) - rtd).max(axis=0) > ROUNDING]
    return designs


def shortfalls(designs: Designs, free_rate: bool, size: int, generations: int, generator) -> np.ndarray:
    """For each design, the least total shortfall of an INR design that differential evolution finds."""
    count, rounds = designs.powers.shape
    rtd = designs.scores("rtd", designs.powers, designs.rate)[:, None]
    scale = designs.powers.max(axis=1, keepdims=True) / 20
    centre = np.column_stack([np.arcsinh(designs.powers / scale), np.zeros(count)])

    def shortfall(x: np.ndarray, rows: np.ndarray) -> np.ndarray:
        rate = designs.rate[rows] * np.exp(x[..., -1].clip(-9, 9) / 3 * free_rate)
        powers = scale[rows] * np.sinh(x[..., :-1].clip(0, 20)) * (rate / designs.rate[rows])[..., None]
        return (designs[rows].scores("inr", powers, rate) - rtd[..., rows]).clip(min=0).sum(axis=0)

    spread = generator.choice([0.02, 0.3, 1.5], (size, 1, 1))
    moved = generator.random((size, count, rounds + 1)) < 0.7
    members, rows = centre + spread * moved * generator.normal(size=moved.shape), np.arange(count)
    scores = shortfall(members, rows)
    for _ in range(generations):
        rows = np.flatnonzero(scores.min(axis=0) > ROUNDING)
        if not rows.size:
            break
        here = members[:, rows]
        base, first, second = (here[generator.permutation(size)] for _ in range(3))
        mutants = base + generator.uniform(0.2, 0.9, (size, 1, 1)) * (first - second)
        trials = np.where(generator.random(here.shape) < 0.7, mutants, here)
        found = shortfall(trials, rows)
        members[:, rows] = np.where((found <= scores[:, rows])[..., None], trials, here)
        scores[:, rows] = np.minimum(found, scores[:, rows])
    return scores.min(axis=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="of processor time")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--laws", choices=["discrete", "continuous"], default="discrete")
    parser.add_argument("--free-rate", action="store_true", help="let INR choose its own rate too")
    options = parser.parse_args()
    generator, discrete = np.random.default_rng(options.seed), options.laws == "discrete"
    tried = searched = leads = 0
    while time.process_time() < options.seconds:
        law = discrete_law(generator) if discrete else str(generator.choice(CONTINUOUS))
        designs = random_designs(law, 300 if discrete else 40, generator.integers(3, 5), generator)
        tried += designs.rate.size
        designs = unmatched(designs)
        searched += designs.rate.size
        for size, generations in ((30, 30), (100, 120), (400, 200)) if discrete else ((20, 40),):
            if designs.rate.size:
                short = shortfalls(designs, options.free_rate, size, generations, generator)
                designs, short = designs[short > ROUNDING], short[short > ROUNDING]
        for i in range(designs.rate.size):
            leads += 1
            powers = designs.powers[i] / np.expm1(designs.rate[i])
            print(
                f"lead, short by {short[i]:.2e}: {law}, R = {designs.rate[i]:.6g}, pb = {designs.pb[i]}, "
                f"powers (e^R - 1) * {np.array2string(powers, precision=6, separator=', ')}",
                flush=True,
            )
    print(f"{tried} RTD designs, {searched} beyond the obvious rivals, {leads} with no rival found")


if __name__ == "__main__":
    main()
