"""Holds the optimiser to a heavy independent search, on random problems.

    python benchmarks/optimiser_robustness.py [--seconds 60] [--seed 0] [--channel long] [--rounds 5]

The rival is SciPy's differential evolution, restarted, on coordinates of its own. It shares only the model.
"""

import argparse
import random
import sys
import time

import numpy as np
from scipy.optimize import differential_evolution

from verifier.arq.fast import evaluate, fading_of
from verifier.arq.optimize import OBJECTIVES, NoOptimum, Problem, search

LAWS = (
    *("rayleigh", "paper-nakagami:2", "paper-nakagami:1", "paper-nakagami:4", "nakagami:1/2", "nakagami:3"),
    *("uniform", "lognormal:1", "rician:5"),
)


def random_problem(draw: random.Random, channel: str, rounds: int, laws: tuple[str, ...]) -> Problem:
    while True:
        objective, protocol = draw.choice(OBJECTIVES), draw.choice(["basic", "rtd", "inr", "inr"])
        fixed = objective == "outage" or draw.random() < 0.2
        try:
            return Problem(
                objective,
                protocol,
                channel,
                draw.choice(laws),
                retransmissions=draw.randrange(1, rounds),
                snr_db=draw.choice([-30, -10, -5, 0, 0, 3, 5, 10, 15, 20, 30, 60]),
                pb=draw.choice([0, 0, 0.001, 0.02, 0.1, 0.2, 0.3, 0.5, 0.7, 0.95, 1]),
                rate=draw.choice([0.1, 0.4, 1, 3]) if fixed else None,
                uniform=not fixed and draw.random() < 0.2,
                variable_length=protocol == "inr" and objective != "outage" and draw.random() < 0.4,
            )
        except NoOptimum:
            continue


def rival(problem: Problem, restarts: int, population: int, generations: int) -> float:
    """The best value that differential evolution finds."""
    count, budget, outage = problem.retransmissions, problem.budget, problem.objective == "outage"
    top = (count + 1) * np.log1p(3 * budget * fading_of(problem.fading).bulk[1])
    bounds = [(np.log(min(budget, 1) / 50), np.log(top))]
    bounds += [(-7, 3 + 25 * m * outage) for m in range(count)] + [(-8, 5)] * count * problem.variable_length

    def values(x: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
        rate = np.exp(x[:, 0]) if problem.rate is None else np.full(len(x), problem.rate)
        lengths = np.ones((len(x), count + 1))
        if problem.variable_length:
            lengths[:, 1:] = np.exp(x[:, count + 1 :])
        given = (
            {"rates": rate[:, None] / lengths.cumsum(axis=1)} if problem.variable_length else {"rate": rate}
        )

        def metrics(powers: np.ndarray):
            model = problem.protocol, problem.channel, problem.fading
            return evaluate(*model, powers, pb=problem.pb, tolerance=tolerance, **given)

        powers = np.full((len(x), count + 1), float(budget))
        if problem.uniform:
            return metrics(powers)[problem.objective], np.zeros(len(x))
        powers[:, :-1] *= np.maximum(np.exp(x[:, 1 : count + 1]) - np.exp(-6), 0)
        probe, p = metrics(powers), problem.pb
        # Average power is linear in the last power. `sent` is the chance of each round, as in the paper.
        a = np.hstack([np.ones((len(x), 1)), probe.undecoded])
        sent = np.ones_like(lengths)
        for m in range(1, count + 1):
            newly = sum(
                (a[:, n - 1] - a[:, n]) * (1 - p) ** (n - 1) * p ** (m + 1 - n) for n in range(1, m + 1)
            )
            sent[:, m] = newly + a[:, m] * (1 - p) ** m
        slope = (sent * lengths)[:, -1] / (sent * lengths).sum(axis=1)
        least = probe.average_power - slope * budget  # with the last round silent
        powers[:, -1] = np.maximum(budget - least, 0) / np.maximum(slope, 1e-250)
        return metrics(powers)[problem.objective], np.maximum(least / budget - 1, 0)

    def cost(x: np.ndarray, tolerance: float = 1e-4) -> np.ndarray:
        value, excess = values(x.T, tolerance)
        return np.where(excess > 0, 1e3 + np.log1p(excess), np.log(value + 1e-300) * (1 if outage else -1))

    settings = {"popsize": population, "maxiter": generations, "tol": 0, "atol": 1e-8, "polish": False}
    ends = [
        differential_evolution(
            cost,
            bounds,
            (),
            strategy,
            seed=run,
            recombination=0.9,
            vectorized=True,
            updating="deferred",
            **settings,
        ).x
        for run, strategy in zip(
            range(restarts), ["best1bin", "rand1bin", "randtobest1bin"] * restarts, strict=False
        )
    ]
    return float(np.exp(cost(np.array(ends).T, 1e-9).min() * (1 if outage else -1)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="of processor time")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--channel", default="long")
    parser.add_argument("--rounds", type=int, default=5, help="the most rounds in a packet")
    parser.add_argument("--fading", action="append", help="a law to draw from; may be repeated")
    options = parser.parse_args()
    draw, losses, wins, ours, theirs = random.Random(options.seed), 0, 0, 0.0, 0.0
    effort = (3, 15, 250) if options.channel == "long" else (2, 8, 60)
    cases = 0
    while ours + theirs < options.seconds:
        cases += 1
        problem = random_problem(draw, options.channel, options.rounds, tuple(options.fading or LAWS))
        start = time.process_time()
        (design,) = search([problem])
        middle = time.process_time()
        best = rival(problem, *effort)
        ours, theirs = ours + middle - start, theirs + time.process_time() - middle
        lead = np.log((design.value + 1e-240) / (best + 1e-240)) * (
            -1 if problem.objective == "outage" else 1
        )
        wins += lead > 1e-5
        if not lead > -1e-6 or design.metrics["average_power"] > problem.budget * (1 + 1e-13):
            losses += 1
            print(f"behind by {-lead:.1e}: {design.value:.9g} against {best:.9g} for {problem}", flush=True)
    print(f"{cases} problems: ahead by over 1e-5 in {wins}, behind by over 1e-6 in {losses}")
    print(f"processor time: {ours:.1f} s, against {theirs:.1f} s for differential evolution")
    return int(losses > 0)


if __name__ == "__main__":
    sys.exit(main())
