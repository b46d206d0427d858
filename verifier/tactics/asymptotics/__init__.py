"""Limits, by expansions over a scale of powers, logs and exponentials, with each step a theorem."""

from verifier.tactics.asymptotics.method import approaches_in, by_limits, find_limit

__all__ = ["approaches_in", "by_limits", "find_limit"]
