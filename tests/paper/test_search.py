"""The search finds the paper's counterexamples from the scenarios alone, with no hint."""

import pytest

from verifier.limits.budget import Budget
from verifier.loading import paper_claims
from verifier.syntax import point_to_text
from verifier.tactics.refute import refute


@pytest.mark.parametrize(
    "id",
    [
        "eq-42",
        "eq-45",
        "theorem-2-power-step",
        "dl-above-lt",
        "short-beats-long",
        "eq-37-any-powers",
        "eq-48",
        "theorem-6-marginals",
    ],
)
def test_a_false_claim_is_refuted_with_short_numbers(id):
    claim = next(claim for claim in paper_claims() if claim.id == id)
    certificate = refute(claim.statement, 0, Budget.of(60), claim.scenarios, thorough=True)
    assert certificate.verdict == "refuted"
    values = point_to_text(certificate.point)
    assert int(values["M"]) <= 2
    assert all(len(value) <= 6 for name, value in values.items() if name != "fading"), values
