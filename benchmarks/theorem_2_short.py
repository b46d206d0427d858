"""Hunts for laws under which RTD's optimum beats INR's on the short channel, at M = 2 and a low rate.

    python benchmarks/theorem_2_short.py [--seconds 60] [--seed 0]

A law is a few very narrow bands, so an optimum lies where three outcomes just decode or just fail, and each
such design is tried. RTD takes the outcomes on a boundary whole, and INR may take any share of them, so a
lead is hard to explain away. It is still to be proved. The leads in outage gave `corollary-2-short`.
Throughput is compared per unit of power, which is what counts as the SNR falls.
"""

import argparse
import time
from collections import Counter
from itertools import combinations, product

import numpy as np

NEEDED = 0.02  # exp(R) - 1, and the unit of power
ERRORS = (0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.6, 0.7, 0.8, 0.9)
SHARES = (0, 0.5, 1)
TIE, LEAD = 1e-9, 2e-6


def collected(gains, powers, inr):
    """An outcome decodes when this reaches 1."""
    received = gains * powers[:, None]
    return ((1 + NEEDED * received).prod(-1) - 1) / NEEDED if inr else received.sum(-1)


def corners(gains, inr):
    """The designs on three boundaries at once, and their slopes. A power of 0 is a boundary too."""
    planes = np.vstack([np.unique(gains[gains.any(1)], axis=0), np.eye(3)])
    triples = np.array(list(combinations(range(len(planes)), 3)))
    triples = triples[np.abs(np.linalg.det(planes[triples])) > TIE]
    slopes, levels = planes[triples], 1.0 * (triples < len(planes) - 3)
    powers = np.zeros((len(triples), 3))
    with np.errstate(all="ignore"):
        for _ in range(13 if inr else 1):
            powers -= np.linalg.solve(slopes, (collected(slopes, powers, inr) - levels)[..., None])[..., 0]
        exact = np.abs(collected(slopes, powers, inr) - levels).max(1) < TIE / 100
    kept = exact & (powers > -TIE).all(1) & (powers.sum(1) > 0.1)
    return powers[kept].clip(0), slopes[kept]


def rtd_designs(gains):
    """Each corner, nudged to either side of each of its boundaries; and which outcomes fail there."""
    powers, slopes = corners(gains, inr=False)
    nudged = np.vstack(
        [powers + 1e-7 * np.linalg.inv(slopes) @ signs for signs in product((-1, 1), repeat=3)]
    )
    nudged = nudged[(nudged >= 0).all(1)]
    fails = collected(gains, nudged, inr=False) < 1
    _, distinct = np.unique(np.column_stack([nudged.round(4), fails]), axis=0, return_index=True)
    return nudged[distinct], 1.0 * fails[distinct]


def metrics(a1, a2, a3, powers, p):
    """Average power, outage, and the two throughputs per unit of average power."""
    q, first = 1 - p, 1 - a1
    second = p * first + q * (a1 - a2)
    third = p * second + q * q * (a2 - a3)
    sent = np.stack([np.ones_like(a1), p * first + q * a1, p * second + q * q * a2], -1)
    energy, rounds, delivered = (sent * powers).sum(-1), sent.sum(-1), q * first + q * second + third
    delay_limited = q * first + q * second / 2 + third / 3
    return energy / rounds, 1 - delivered, delivered / energy, delay_limited * rounds / energy


def leads(bands, trials, generator):
    """For random weights of the bands and a random pb, each metric in which RTD is ahead, and by how much."""
    outcomes = np.array(
        [o + (-1,) * (3 - m) for m in (1, 2, 3) for o in product(range(len(bands)), repeat=m)]
    )
    gains = np.where(outcomes >= 0, np.array(bands)[outcomes], 0.0)
    theirs, fails = rtd_designs(gains)
    ours = np.unique(corners(gains, inr=True)[0].round(12), axis=0)
    surely, possibly = (1.0 * (collected(gains, ours, inr=True) < 1 + tie) for tie in (-TIE, TIE))
    for _ in range(trials):
        weights, p = generator.dirichlet(np.full(len(bands), 0.8)), generator.choice(ERRORS)
        masses = np.where(outcomes >= 0, weights[outcomes], 1).prod(1)[:, None]
        masses = masses * ((outcomes >= 0).sum(1)[:, None] == np.arange(1, 4))
        rtd, low, high = metrics(*(fails @ masses).T, theirs, p), surely @ masses, possibly @ masses
        mixed = [low + np.array([*shares, 0]) * (high - low) for shares in product(SHARES, repeat=2)]
        inr = np.array([metrics(a[:, 0], a[:, :2].min(1), a[:, 2], ours, p) for a in mixed])
        cheapest, least = inr[:, 0].min(0), inr[0, 1]  # a corner is given the best of both
        order = np.argsort(cheapest)
        affordable = np.searchsorted(cheapest[order], rtd[0] + TIE, side="right")
        gaps = {
            "outage": (np.minimum.accumulate([1, *least[order]])[affordable] - rtd[1]).max(),
            "long-term throughput": rtd[2].max() / inr[:, 2].max() - 1,
            "delay-limited throughput": rtd[3].max() / inr[:, 3].max() - 1,
        }
        yield from ((name, gap, weights, p) for name, gap in gaps.items() if gap > LEAD)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="of processor time")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    generator, tried, counts, widest = np.random.default_rng(options.seed), 0, Counter(), {}
    while time.process_time() < options.seconds:
        weak = generator.choice([0, 0.02, 0.05, 0.1, 0.2, 0.3])
        # The first two make outcomes of the second round tie under RTD, and not under INR.
        fair = generator.choice([1 - weak, 1 / (2 - weak), 1 / 2, 1 / 3, generator.uniform(weak, 1)])
        bands, trials = sorted({float(weak), float(fair), 1.0}), 200
        tried += trials
        for name, gap, weights, p in leads(bands, trials, generator):
            counts[name] += 1
            lead = gap, f"gains {np.round(bands, 4)} with weights {weights.round(3)}, pb = {p}"
            widest[name] = max(widest.get(name, lead), lead)
    print(f"{tried} laws, {counts.total()} leads")
    for name, (gap, where) in widest.items():
        print(f"{name}: {counts[name]} leads; the widest, {gap:.2e}, at {where}")


if __name__ == "__main__":
    main()
