"""What both evaluators read from the shape of an expectation, or of a `Pr` that binds its draw."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from verifier.kernel.distributions import DISTRIBUTIONS
from verifier.kernel.expectation import pooled
from verifier.kernel.logical.definitions import expanded, unrolled
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import (
    BINDERS,
    FAMILY,
    ONE,
    SEQUENCE,
    ZERO,
    Term,
    conjunction,
    make,
    num,
    subterms,
    var,
)
from verifier.language import Table
from verifier.numeric.structure import conjuncts, index_range

MAX_INTEGRATED = 3  # continuous draws in one expectation; more are simulated
_MAX_DRAWS = 200


class Mean(NamedTuple):
    """The expectation of a body over independent draws, each with its law. It reads them all."""

    body: Term
    draws: tuple[tuple[Term, Term], ...]

    @staticmethod
    def of(body: Term, draws: Mapping[Term, Term]) -> "Mean":
        return Mean(body, tuple((x, law) for x, law in draws.items() if x in body.free))

    @property
    def event(self) -> Term | None:
        return self.body.args[0] if self.body.op == "ite" and self.body.args[1:] == (ONE, ZERO) else None

    @property
    def has_sequence(self) -> bool:
        return any(x.sort == SEQUENCE for x, _ in self.draws)

    @property
    def counters(self) -> list[Term]:
        """The integers that may decide which members of a random sequence are read."""
        return sorted((x for x in self.body.free if x.integer), key=lambda x: x.name)

    def without(self, x: Term) -> "Mean":
        return Mean(self.body, tuple(draw for draw in self.draws if draw[0] is not x))


@lru_cache(maxsize=1 << 10)
def mean_of(term: Term) -> Mean:
    if term.op == "pr":
        return Mean(make("ite", term.args[1], 1, 0), ((term.args[0], term.args[2]),))
    (body,), draws = pooled(term)
    return Mean(expanded(body), tuple(draws.items()))


@lru_cache(maxsize=1 << 9)
def written_out(mean: Mean, integers: tuple[int, ...]) -> Mean | None:
    """With its ranges unrolled at these values of its counters, and a draw for each member that is read."""
    body = unrolled(substitute(mean.body, dict(zip(mean.counters, map(num, integers), strict=True))))
    draws = {x: law for x, law in mean.draws if x.sort != SEQUENCE}
    for drawn, law in mean.draws:
        indices = [part.args[1] for part in subterms(body) if part.op == "call" and part.args[0] is drawn]
        places = [int(index.data) for index in indices if index.op == "num"]
        if len(places) < len(indices) or (places and max(places) - min(places) > _MAX_DRAWS):
            return None
        if places:
            members = {var(f"#{drawn.name}#{k}"): k for k in range(min(places), max(places) + 1)}
            body = substitute(body, {drawn: Table(list(members), min(places))})
            draws |= {x: make("member", law, k) if law.sort == FAMILY else law for x, k in members.items()}
    return Mean.of(body, draws)


@lru_cache(maxsize=1 << 10)
def separated(mean: Mean) -> tuple[str, list[Mean]] | None:
    """Means of fewer draws and the operation that joins them, by linearity or by independence."""
    draws, body = dict(mean.draws), mean.body
    if len(draws) < 2:
        return None
    if mean.event is not None:
        groups = [make("ite", conjunction(*g), 1, 0) for g in _independent(conjuncts(mean.event), draws)]
        return ("mul", [Mean.of(group, draws) for group in groups]) if len(groups) > 1 else None
    parts = [Mean.of(part, draws) for part in body.args]
    if body.op in ("add", "sub") or (body.op == "div" and not parts[1].draws):
        return body.op, parts
    if body.op == "mul" and len(_independent(list(body.args), draws)) > 1:
        return "mul", parts
    return None


def _independent(parts: list[Term], draws: Mapping[Term, Term]) -> list[list[Term]]:
    """The parts, in groups that share no draw."""
    groups: list[list[Term]] = []
    for part in parts:
        linked = [group for group in groups if any(other.free & part.free & draws.keys() for other in group)]
        groups = [group for group in groups if group not in linked] + [[*sum(linked, []), part]]
    return groups


@lru_cache(maxsize=1 << 10)
def with_edges(body: Term, x: Term) -> Term:
    """A term with a kink wherever the body has one, a pole, or an end of its domain."""

    def edges(part: Term) -> list[Term]:
        if x not in part.free or part.op in BINDERS:
            return []
        whole = part.op == "pow" and part.args[1].op == "num" and part.args[1].integer
        limited = part.op in ("log", "sqrt", "pow") and not (whole and part.args[1].data >= 0)
        own = part.args[1:] if part.op == "div" else part.args[:1] if limited else ()
        return [*(edge for edge in own if x in edge.free), *(e for a in part.args for e in edges(a))]

    return sum(map(abs, dict.fromkeys(edges(body))), body)


def is_continuous(law: Term) -> bool:
    return law.op == "law" or (law.op == "distribution" and not DISTRIBUTIONS[law.data].discrete)


def is_arbitrary(mean: Term) -> bool:
    """Each of its laws is a variable, for which a point has atoms."""
    return all(law.op == "var" for _, law in mean_of(mean).draws)


def has_mean(*terms: Term) -> bool:
    return any(part.op == "expect" for part in subterms(*terms))


@lru_cache(maxsize=1 << 10)
def quadratures(term: Term) -> int:
    """How many quadratures it may nest, those of its expectations included."""
    if term.op != "expect":
        own = term.op in ("integral", "sum") and not index_range(term)
        return own + max(map(quadratures, term.args), default=0)
    mean = mean_of(term)
    each = [
        MAX_INTEGRATED * is_continuous(law.args[1]) if law.op == "family" else is_continuous(law)
        for _, law in mean.draws
    ]
    return max(sum(each) - (mean.event is not None), 0, quadratures(mean.body))
