"""Starts from a claim of the paper: the same claim with fewer hypotheses, or in another model."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product
from typing import Any

from verifier.arq import model
from verifier.arq.explore.conjecture import Conjecture
from verifier.arq.explore.names import power
from verifier.arq.explore.sweeper import Sweeper, decided
from verifier.arq.model import CHANNELS, METRICS, PROTOCOLS, Link, M, P, R, m, pb
from verifier.claim import Claim
from verifier.errors import InputError
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import BINDERS, Term, conjunction, make, var
from verifier.language import Between, Eq, ForAll, sequences
from verifier.result import Result, Verdict
from verifier.syntax import parse, to_text
from verifier.syntax.source import shorten
from verifier.tactics.steps import conjuncts

UNIFORM = "uniform powers"
(_FREE,) = sequences("a")  # in the paper's claims, the a(m) of any protocol
_ALL_EQUAL = ForAll((m, 1, M + 1), Eq(P(m), P(1)))
_STANDING = (M >= 0, Between(0, pb, 1), R > 0, ForAll((m, 1, M + 1), P(m) >= 0))


@dataclass(frozen=True)
class Origin:
    """A claim's hypotheses in words, and the claim under any of them."""

    hypotheses: tuple[str, ...]
    under: Callable[[Sequence[str]], Claim | Conjecture]
    remarks: tuple[str, ...] = ()

    @property
    def claim(self) -> Claim | Conjecture:
        return self.under(self.hypotheses)

    def without(self, dropped: Sequence[str]) -> Origin:
        """Each is a hypothesis however it is spelt, or its number."""
        known = {_spelling(text): text for text in self.hypotheses}
        known |= {str(number): text for number, text in enumerate(self.hypotheses, 1)}
        names = [_spelling(text) for text in dropped]
        for name, text in zip(names, dropped, strict=True):
            if name not in known:
                listed = "; ".join(f"{number}: {h}" for number, h in enumerate(self.hypotheses, 1))
                offer = f"Its hypotheses are {listed}" if listed else "It has none beyond the model's own"
                raise InputError(f"the claim has no hypothesis `{shorten(text)}` to drop. {offer}")
        gone = {known[name] for name in names}
        return replace(self, hypotheses=tuple(text for text in self.hypotheses if text not in gone))

    def needs(self, sweeper: Sweeper) -> list[dict[str, Any]]:
        """For each hypothesis, what becomes of the claim without it."""
        tasks = [partial(decided, self.without([text]).claim, sweeper.settings) for text in self.hypotheses]
        results = sweeper.run("dropping hypotheses", tasks)
        return [_need(text, result) for text, result in zip(self.hypotheses, results, strict=True)]


def _spelling(text: str) -> str:
    with suppress(InputError):
        text = to_text(parse(text))
    return "".join(text.split())


def _need(hypothesis: str, without: Result) -> dict[str, Any]:
    needed = True if without.against else False if without.verdict is Verdict.PROVED else None
    example = None if without.counterexample is None else dict(without.counterexample)
    verdict = str(without.verdict)
    return {"hypothesis": hypothesis, "needed": needed, "verdict": verdict, "counterexample": example}


def origin_of(claim: Claim, options: Mapping[str, Any], given: Sequence[str] = ()) -> Origin:
    """A claim that compares metrics at one design becomes a conjecture, in the model of `options`.

    Any other claim keeps its own model.
    """
    options = {name: value for name, value in options.items() if value is not None}
    wanted = options.get("channel", "short" if options.get("correlation", "none") != "none" else None)
    parts = {part: list(_in_metrics(part)) for part in conjuncts(claim.statement.show)}
    hypotheses = list(_hypotheses(claim, options.get("feedback") == "asymmetric"))
    shown = [formula for formulas in parts.values() for formula in formulas]
    if not shown or None in hypotheses or not (options or all(parts.values())):
        if options:
            raise InputError(
                f"`{claim.id}` does not compare metrics at one design, so its model cannot be changed."
                " Leave out the ARQ options to see which hypotheses it needs"
            )
        return _as_stated(claim, given)
    shown = [formula for formula in shown if _channels(formula) == {wanted}] or shown
    channels = set().union(*map(_channels, shown))
    if len(channels) == 1:  # then the channel is an option, which can be changed
        names = {v: var(v.name.partition(".")[2]) for formula in shown for v in formula.free if "." in v.name}
        shown = [substitute(formula, names) for formula in shown]
        options = {"channel": wanted or min(channels), **options}
    show, name = to_text(conjunction(*shown)), claim.id if all(parts.values()) else f"{claim.id}-in-part"

    def under(kept: Sequence[str]) -> Conjecture:
        powers = {"powers": "uniform"} if UNIFORM in kept else {}
        return Conjecture(name, show, [*(h for h in kept if h != UNIFORM), *given], **{**powers, **options})

    omitted = [to_text(part) for part, formulas in parts.items() if not formulas]
    remarks = [f"Left out, as it is no comparison of metrics at one design: {text}" for text in omitted]
    if _FREE in claim.statement.variables:
        remarks.append(
            "The claim is about any a(m); here it is each protocol's, with rounds of equal length."
        )
    return Origin(tuple(filter(None, hypotheses)), under, tuple(remarks))


def _as_stated(claim: Claim, given: Sequence[str]) -> Origin:
    among = (*claim.statement.given, claim.statement.show)
    hypotheses = {to_text(formula, among): formula for formula in claim.statement.given}

    def under(kept: Sequence[str]) -> Claim:
        """The written proof is tried again, and goes through if it never used what was dropped."""
        # The claim's own scenarios never leave its hypotheses.
        scenarios = claim.scenarios if len(kept) == len(hypotheses) else None
        assumed = [*(hypotheses[text] for text in kept), *given]
        variant = claim.variant or bool(given) or len(kept) < len(hypotheses)
        # Alone, or under other hypotheses, it settles none of the paper's statements.
        return replace(claim, given=assumed, scenarios=scenarios, part_of=(), variant=variant)

    return Origin(tuple(hypotheses), under)


def _channels(formula: Term) -> set[str]:
    return {v.name.partition(".")[0] for v in formula.free if "." in v.name}


@cache
def _metric_names() -> dict[Term, str]:
    """Normal forms of the metrics. Those of a free a(m) have a blank for the protocol."""
    links = [("long.{}", Link(_FREE)), ("long.{}", Link(_FREE, rates=model.rates))]
    for protocol, channel in product(PROTOCOLS, CHANNELS):
        for law in (model.fading, model.joint_fading)[: 1 + (channel == "short")]:
            links.append((f"{channel}.{protocol}", Link(model.failure(protocol, channel, law=law))))
    return {normal(getattr(link, name)): f"{label}.{name}" for label, link in links for name in METRICS}


def _translated(term: Term, protocol: str) -> Term | None:
    if term.op == "named":
        name = _metric_names().get(normal(term))
        return None if name is None else var(name.format(protocol))
    if term.op == "call" and term.args[0] is P and term.args[1].op == "num":
        return power(int(term.args[1].data))
    if term.op in BINDERS or (term.op == "var" and term not in (M, R, pb)):
        return None
    args = [translated for part in term.args if (translated := _translated(part, protocol)) is not None]
    return make(term.op, *args, data=term.data) if len(args) == len(term.args) else None


def _in_metrics(formula: Term) -> Iterator[Term]:
    for protocol in PROTOCOLS if _FREE in formula.free else PROTOCOLS[:1]:
        translated = _translated(formula, protocol)
        if translated is not None and _channels(translated):
            yield translated


def _hypotheses(claim: Claim, asymmetric: bool) -> Iterator[str | None]:
    """Those beyond the model's own, or None for one that a conjecture cannot state."""
    for formula in claim.statement.given:
        if formula is _ALL_EQUAL:
            yield UNIFORM
        elif formula not in _STANDING and formula.free.isdisjoint((_FREE, model.rates)):
            if (translated := _translated(formula, "")) is None:
                yield None
                continue
            errors = (model.p_ack, model.p_nack) if asymmetric else (pb,)
            yield from dict.fromkeys(to_text(substitute(translated, {pb: error})) for error in errors)
