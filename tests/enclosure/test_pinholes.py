"""No verdict rests on an isolated point at which an integrand has no value."""

import pytest

from verifier import Claim
from verifier.kernel.definedness import defined
from verifier.kernel.terms import FALSE, subterms
from verifier.limits.budget import Budget
from verifier.syntax import parse
from verifier.tactics.certify import certify
from verifier.tactics.pinholes import leniently
from verifier.tactics.schedule import Open, settle

PLACES = [
    "Limit({}, a, 0)",
    "Derivative({}, a)",
    "Maximum({}, (a, 0, 1))",
    "Integral({}, (a, 0, 1))",
    "Sum({}, (k, 1, 3))",
]


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(("integrand", "fails"), [("a*t/t", False), ("a*sqrt(t)", True)])
def test_under_any_binder_only_a_gap_on_an_interval_counts(place, integrand, fails):
    parts = subterms(leniently(defined(parse(place.format(f"Integral({integrand}, (t, -1, 1))")))))
    assert not any(part.op == "forall" and not part.args[0].integer for part in parts)
    assert (FALSE in parts) == fails


@pytest.mark.parametrize(("integrand", "verdict"), [("t/t", None), ("sqrt(t)", "undefined")])
def test_a_limit_of_integrals_is_not_undefined_for_one_point(integrand, verdict):
    claim = Claim("c", f"Limit(Integral(a*{integrand}, (t, -1, 1)), a, 0) == 0")
    found = certify(claim.statement, {}, Budget.of(20 if verdict else 1))
    assert (found and found.verdict) == verdict


@pytest.mark.parametrize(("integrand", "vacuous"), [("t/t", False), ("sqrt(t)", True)])
def test_a_hypothesis_is_not_contradictory_for_one_point(integrand, vacuous):
    claim = Claim("c", "y < 0", f"WellPosed(Integral({integrand}, (t, -1, 1)))")
    found = settle(claim.statement, 0, Budget.of(20))
    assert found.verdict == "vacuous" if vacuous else isinstance(found, Open) and "integrand" in found.reason
