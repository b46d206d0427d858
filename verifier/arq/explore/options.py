"""The options that choose a model, checked and in their standard spelling."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from fractions import Fraction
from functools import cached_property
from typing import Any

from verifier.arq.model import CHANNELS
from verifier.claim import one_of
from verifier.errors import InputError
from verifier.kernel.terms import Term
from verifier.syntax import parse, parse_law, suggest
from verifier.syntax.source import shorten

MOST_RETRANSMISSIONS = 16
GAUSS_MARKOV = "gauss-markov:"


@dataclass(frozen=True)
class Options:
    channel: str = "long"
    fading: str = "any"
    retransmissions: str = "1..3"
    feedback: str = "symmetric"
    powers: str = "adaptive"
    correlation: str = "none"  # between the short channel's rounds: none, any, RHO or gauss-markov:RHO

    @staticmethod
    def read(given: Mapping[str, Any]) -> Options:
        """Options from what a user wrote. One that is None takes its default."""
        for name in given:
            if name not in NAMES:
                raise InputError(
                    f"there is no ARQ option `{shorten(name)}`.{suggest(name, NAMES)}"
                    f" The options are {', '.join(NAMES)}"
                )
        chosen = {**asdict(Options()), **{name: value for name, value in given.items() if value is not None}}
        correlation = _correlation(chosen["correlation"])
        if correlation != "none" and given.get("channel") is None:
            chosen["channel"] = "short"
        fading = str(chosen["fading"]).strip()
        options = Options(
            one_of("channel", chosen["channel"], CHANNELS),
            "any" if fading.lower() == "any" else fading,
            _retransmissions(chosen["retransmissions"]),
            one_of("feedback", chosen["feedback"], ("symmetric", "asymmetric")),
            one_of("powers", chosen["powers"], ("adaptive", "uniform")),
            correlation,
        )
        if options.law is not None and correlation == "any":
            raise InputError("the correlation `any` covers every joint law, so the fading must be `any` too")
        return options

    @cached_property
    def law(self) -> Term | None:
        return None if self.fading == "any" else parse_law(self.fading)

    @property
    def counts(self) -> range:
        """The values of M."""
        low, _, high = self.retransmissions.partition("..")
        return range(int(low), int(high or low) + 1)

    @property
    def rho(self) -> Term | None:
        """The strength of the correlation: a number, or the variable rho."""
        strength = self.correlation.removeprefix(GAUSS_MARKOV)
        return None if strength in ("none", "any") else parse(strength)

    @property
    def written(self) -> dict[str, str]:
        """As a claim file or a command gives them."""
        return {name: value for name, value in asdict(self).items() if value != "none"}


NAMES = tuple(field.name for field in fields(Options))


def _retransmissions(value: Any) -> str:
    if isinstance(value, range | list | tuple) and 0 < len(value) <= MOST_RETRANSMISSIONS + 1:
        whole = all(type(count) is int for count in value)
        if whole and list(value) == list(range(value[0], value[0] + len(value))):
            value = f"{value[0]}..{value[-1]}"
    if not (match := re.fullmatch(r"\s*([0-9]{1,9})\s*(?:\.\.\s*([0-9]{1,9})\s*)?", str(value))):
        raise InputError(
            f"`retransmissions` is `{shorten(str(value))}`: give a number, or a range such as 1..3"
        )
    low, high = int(match[1]), int(match[2] or match[1])
    if low > high:
        raise InputError(f"`retransmissions` runs from {low} down to {high}. Did you mean `{high}..{low}`?")
    if high > MOST_RETRANSMISSIONS:
        raise InputError(f"`retransmissions` may be at most {MOST_RETRANSMISSIONS}, not {high}")
    return str(low) if low == high else f"{low}..{high}"


def _correlation(value: Any) -> str:
    text = str(value).strip().lower().replace("_", "-")
    strength = text.removeprefix(GAUSS_MARKOV)
    is_number = re.fullmatch(r"[0-9]{0,9}\.?[0-9]{1,20}|[0-9]{1,9}/[1-9][0-9]{0,9}", strength)
    if text in ("none", "any") or strength == "rho" or (is_number and Fraction(strength) <= 1):
        return text
    raise InputError(
        f"`correlation` is `{shorten(text)}`, and must be none, any, RHO or gauss-markov:RHO,"
        " where RHO is a number in [0, 1] or the variable rho"
    )
