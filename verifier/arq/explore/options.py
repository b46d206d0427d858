"""The options that choose a model, checked and in their standard spelling."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from verifier.arq.model import CHANNELS, M, p_ack, p_nack, pb
from verifier.claim import one_of
from verifier.errors import InputError
from verifier.evidence.coverage import admits, impossible
from verifier.kernel.terms import Term
from verifier.language import Between
from verifier.syntax import parse, parse_law, suggest
from verifier.syntax.source import shorten

MOST_RETRANSMISSIONS = 16
LARGEST = 128  # the largest M at which a conjecture for every M is tried alone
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
    def endless(self) -> bool:
        """Whether it is for every M from the first on."""
        return self.retransmissions == "all" or self.retransmissions.endswith("..")

    @property
    def counts(self) -> range:
        """The values of M, or the first three if they are endless."""
        low, _, high = self.retransmissions.replace("all", "1").partition("..")
        return range(int(low), int(low) + 3 if self.endless else int(high or low) + 1)

    @property
    def reach(self) -> range:
        """The values of M that may have a case of their own."""
        return range(self.counts[0], LARGEST + 3) if self.endless else self.counts

    def meeting(self, given: Sequence[Term], chosen: bool) -> Options:
        """With the values of M moved to where the hypotheses allow them, unless a user has `chosen` a few."""
        on_count = [formula for formula in given if M in formula.free]
        if not on_count or (chosen and not self.endless):
            return self
        known = [*on_count, *(Between(0, error, 1) for error in (pb, p_ack, p_nack))]
        allowed = (k for k in (*range(self.counts[0], LARGEST + 1), 0) if admits(known, M, k))
        if (first := next(allowed, None)) is None or (first == 0 and self.endless):
            return self
        few = first <= MOST_RETRANSMISSIONS
        if few and (not self.endless or impossible([*known, M > MOST_RETRANSMISSIONS])):
            most = MOST_RETRANSMISSIONS if self.endless else min(first + 2, MOST_RETRANSMISSIONS)
            last = max(k for k in range(first, most + 1) if admits(known, M, k))
            moves = self.endless or first != self.counts[0]
            return replace(self, retransmissions=_retransmissions(f"{first}..{last}")) if moves else self
        return replace(self, retransmissions=_retransmissions(f"{first}.."))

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
    if onwards := re.fullmatch(r"\s*(?:all|([0-9]{1,9})\s*\.\.)\s*", str(value), re.IGNORECASE):
        if (first := int(onwards[1] or 1)) > LARGEST:
            raise InputError(f"`retransmissions` may start at {LARGEST} at the latest, not at {first}")
        return "all" if first == 1 else f"{first}.."
    if not (match := re.fullmatch(r"\s*([0-9]{1,9})\s*(?:\.\.\s*([0-9]{1,9})\s*)?", str(value))):
        raise InputError(
            f"`retransmissions` is `{shorten(str(value))}`: give a number, a range such as 1..3, or all"
        )
    low, high = int(match[1]), int(match[2] or match[1])
    if low > high:
        raise InputError(f"`retransmissions` runs from {low} down to {high}. Did you mean `{high}..{low}`?")
    if high > MOST_RETRANSMISSIONS:
        raise InputError(f"`retransmissions` may be at most {MOST_RETRANSMISSIONS}, not {high}. Try `all`")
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
