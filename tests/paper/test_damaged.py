"""True claims are refuted once a relation is flipped, an index shifted or a hypothesis dropped."""

import pytest

from verifier.arq.model import P, pb
from verifier.kernel.certificate import Statement
from verifier.kernel.terms import conjunction, make, subterms
from verifier.limits.budget import Budget
from verifier.loading import paper_claims
from verifier.tactics.refute import refute

OPPOSITES = {"le": "ge", "ge": "le", "lt": "gt", "gt": "lt", "eq": "ne"}


def claim_called(id):
    return next(claim for claim in paper_claims() if claim.id == id)


def verdict(claim, given, show):
    certificate = refute(Statement(tuple(given), show), 0, Budget.of(60), claim.scenarios, thorough=True)
    return certificate and certificate.verdict


def flipped(formula):
    """The formula with its first relation the other way round."""
    if formula.op == "and":
        return conjunction(flipped(formula.args[0]), *formula.args[1:])
    if formula.op in ("forall", "implies"):
        return make(formula.op, formula.args[0], flipped(formula.args[1]))
    return make(OPPOSITES[formula.op], *formula.args)


def shifted(term, name):
    """The term with s(i - 1) for each s(i), where s has this name. Definitions are left as they are."""
    if term.op == "call" and term.args[0].name == name:
        return term.args[0](term.args[1] - 1)
    if term.op in ("named", "call") or not term.args:
        return term
    return make(term.op, *(shifted(part, name) for part in term.args), data=term.data)


@pytest.mark.parametrize("id", ["eq-23", "eq-27", "same-design", "theorem-4-i", "corollary-3", "theorem-5"])
def test_a_flipped_relation_is_refuted(id):
    claim = claim_called(id)
    assert verdict(claim, claim.statement.given, flipped(claim.statement.show)) == "refuted"


@pytest.mark.parametrize(
    ("id", "sequence"), [("eq-43", "a"), ("eq-44", "a"), ("eq-45-repaired", "a"), ("uniform-power", "P")]
)
def test_a_shifted_index_is_refuted(id, sequence):
    claim = claim_called(id)
    assert verdict(claim, claim.statement.given, shifted(claim.statement.show, sequence)) == "refuted"


def compares_two_powers(hypothesis):
    return sum(term.op == "call" and term.args[0] is P for term in subterms(hypothesis)) > 1


@pytest.mark.parametrize(
    ("id", "needed"),
    [
        ("uniform-power", compares_two_powers),
        ("eq-37", compares_two_powers),
        ("lemma-2-step", compares_two_powers),
        ("eq-27", lambda hypothesis: pb in hypothesis.free),
        ("dl-above-lt-noise-free", lambda hypothesis: hypothesis.op == "eq" and pb in hypothesis.free),
        ("eq-13", lambda hypothesis: hypothesis.op == "forall"),
    ],
)
def test_a_dropped_hypothesis_is_refuted(id, needed):
    """The scenarios still meet the hypothesis, so the search has to leave them."""
    claim = claim_called(id)
    kept = [hypothesis for hypothesis in claim.statement.given if not needed(hypothesis)]
    assert verdict(claim, kept, claim.statement.show) == "refuted"
