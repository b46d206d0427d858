"""Designs as points of an unbounded space, for problems that differ in their numbers alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from verifier.arq.fast import Floats, Link, Metrics, fading_of, receiver
from verifier.arq.fast.fading import Continuous, Indices
from verifier.arq.optimize.problem import Problem

SMALLEST = 1e-250  # below this, the terms of a probability begin to underflow
SHORTEST_ROUND, LONGEST_ROUND = 1e-9, 1e6  # beside the first
_LENGTH_KNEE = 0.02
_LARGEST_POWER = 1e290


@dataclass(frozen=True)
class Designs:
    """Evaluated points. `powers` and `lengths` have a column for each round."""

    points: Floats
    powers: Floats
    lengths: Floats
    metrics: Metrics
    cost: Floats  # to be minimised: a logarithm, so that differences are relative
    excess: Floats  # the log of average power over the budget


class Space:
    """Coordinates are the rate, the powers and the later rounds' lengths, as far as each is free.

    The rate's coordinate is log(exp(R) - 1). A power is knee * sinh(x)**2: logarithmic when large, while a
    power of 0 is an ordinary smooth point. For outage that number is the round's expected energy instead,
    since a round that is seldom sent deserves a huge power.
    """

    def __init__(self, problems: Sequence[Problem]) -> None:
        self.problem = problem = problems[0]
        self.fading = fading_of(problem.fading)
        self.rounds = problem.retransmissions + 1
        self.budgets = np.array([each.budget for each in problems])
        self.p_ack, self.p_nack = np.array([each.feedback_errors for each in problems], float).T
        self.rates = None if problem.rate is None else np.array([each.rate for each in problems], float)
        self.adaptive = not problem.uniform and self.rounds > 1
        self.variable_length = problem.variable_length and self.rounds > 1
        self.by_energy = problem.objective == "outage"
        self._knee = 1e-5 if self.by_energy else 0.02
        start = int(self.rates is None)
        self.power_axes = slice(start, start + self.rounds * self.adaptive)
        self.dimension = self.power_axes.stop + (self.rounds - 1) * self.variable_length
        self.length_axes = slice(self.power_axes.stop, self.dimension)
        self.continuous = isinstance(self.fading, Continuous)
        combines = problem.channel == "short" and problem.protocol != "basic"
        self.integrates = combines and self.continuous and self.rounds > 1
        self.costly = self.integrates and self.rounds > 2

    def point(self, rate: Floats, shares: Floats, ratios: Floats) -> Floats:
        """The points with these rates, powers over the budget, and lengths over the first round's."""
        parts = [np.empty((len(rate), 0))]
        if self.rates is None:
            parts.append((rate + np.log(-np.expm1(-rate)))[:, None])
        if self.adaptive:
            parts.append(np.arcsinh(np.sqrt(shares / self._knee)))
        if self.variable_length:
            parts.append(np.arcsinh(np.sqrt(ratios[:, 1:] / _LENGTH_KNEE)))
        return np.hstack(parts)

    @np.errstate(over="ignore", divide="ignore", invalid="ignore")
    def assess(self, points: Floats, which: Indices, tolerance: float, spend_rest: bool = False) -> Designs:
        """Evaluates point i for problem `which[i]`.

        With `spend_rest` the last round, whose power changes no stopping probability, takes what is left
        of the budget.
        """
        budget, lengths = self.budgets[which], self._lengths(points, which)
        shares = self._knee * np.sinh(np.clip(points[:, self.power_axes].T, -300, 300)) ** 2
        link = self.link(which, tolerance)
        for m, length in enumerate(self.cautious(lengths)):
            power = budget
            if self.adaptive:
                unit = budget / link.sent if self.by_energy else budget
                power = shares[m] * unit
                if spend_rest and m == self.rounds - 1:
                    rest = budget + (budget * link.uses - link.energy) / (link.sent * length)
                    power = np.maximum(rest * (1 - 1e-12), 0)
                power = np.where(link.sent > 0, np.minimum(power, _LARGEST_POWER), 0.0)
            link.send(power, length)
        if spend_rest and self.adaptive:
            points = points.copy()
            points[:, self.power_axes.stop - 1] = np.arcsinh(np.sqrt(power / unit / self._knee))
        metrics = link.metrics(tiny_throughputs=self.rates is not None)
        excess = np.log(metrics.average_power / budget + 1e-300) if self.adaptive else np.zeros_like(budget)
        return Designs(
            points, np.array(link.receiver.powers).T, lengths.T, metrics, self.cost(metrics), excess
        )

    def link(self, which: Indices, tolerance: float) -> Link:
        listener = receiver(self.problem.protocol, self.problem.channel, self.fading, tolerance)
        return Link(listener, self.p_ack[which], self.p_nack[which])

    def cautious(self, length: Floats) -> Floats:
        """A discrete law's optima lie on thresholds. A slightly short round keeps them on the safe side."""
        return length if self.continuous else length * (1 - 1e-11)

    def cost(self, metrics: Metrics) -> Floats:
        value = np.log(np.maximum(metrics[self.problem.objective], SMALLEST))
        if self.problem.objective != "outage":
            return -value
        return value - np.log(np.maximum(metrics.delivered, SMALLEST))  # the odds still vary near outage 1

    def _lengths(self, points: Floats, which: Indices) -> Floats:
        rate = np.logaddexp(0, np.clip(points[:, 0], -100, 600)) if self.rates is None else self.rates[which]
        ratios = np.ones((self.rounds, len(points)))
        if self.variable_length:
            free = _LENGTH_KNEE * np.sinh(points[:, self.length_axes].T) ** 2
            ratios[1:] = np.minimum(SHORTEST_ROUND + free, LONGEST_ROUND)
        return ratios / rate
