"""Counterexamples and witnesses under the hypotheses that papers put on sequences."""

import pytest

from verifier import Claim
from verifier.language import And
from verifier.limits.budget import Budget
from verifier.numeric import floats, precise
from verifier.numeric.sampling import Sampler
from verifier.numeric.search import sequences
from verifier.numeric.witnesses import gather
from verifier.recheck.texts import Mismatch, require_point
from verifier.syntax import point_to_text
from verifier.tactics.refute import refute


def each(body, first=1):
    return f"ForAll((k: integer, {first}, n), {body})"


def statement(show, *given):
    return Claim("c", show, ["n >= 1", *given], integers=["n"]).statement


def counterexample(claim):
    found = refute(claim, 0, Budget.of(600))
    assert found.verdict == "refuted"
    shown = point_to_text(found.point, (*claim.given, claim.show))
    require_point(shown, found.point, claim)
    return shown, found.point


@pytest.fixture(autouse=True)
def no_hurry(monkeypatch):
    monkeypatch.setattr(sequences, "_SECONDS", 600)
    monkeypatch.setattr(sequences, "_SECONDS_TO_SHORTEN", 600)


DISTRIBUTION = each("p[k] > 0"), "Sum(p[k], (k, 1, n)) == 1"
HYPOTHESES = {
    "sorted distribution": (*DISTRIBUTION, each("p[k + 1] < p[k]")),
    "unit norm": ("Sum(p[k]**2, (k, 1, n)) == 1",),
    "zero mean": ("Sum(p[k], (k, 1, n)) == 0",),
    "product": (each("p[k] > 0"), "Product(p[k], (k, 1, n)) == 1"),
    "driven recursion": ("p[0] == 0", each("0 <= u[k] <= 1 and p[k] == p[k - 1]/2 + u[k]")),
    "implicit recursion": ("p[1] == 1", each("p[k + 1] > 0 and p[k + 1]**2 - p[k + 1] == p[k]**2")),
    "recursion by a sum": ("p[0] == 1", each("p[k] == 1 + Sum(p[i], (i, 0, k - 1))")),
    "many terms": ("n >= 30", *DISTRIBUTION),
    "stochastic matrix": (each("Sum(q[k, j], (j, 1, n)) == 1"),),
}


@pytest.mark.parametrize("name", HYPOTHESES)
def test_witnesses_of_several_terms_meet_the_hypotheses_exactly(name):
    claim = statement("n > 0", *HYPOTHESES[name])
    sample, (n,), given = Sampler(claim, 0).draw(200), claim.show.free, And(*claim.given)
    rows = (floats.judge(given & (n >= 3), sample.columns).holds).nonzero()[0]
    assert len(rows) >= 10
    assert [precise.judge(given, sample.point(row)).truth for row in rows[:3]] == ["true"] * 3


def test_a_true_claim_about_a_recursion_gets_all_its_witnesses():
    found = gather(statement("p[n] <= 2", *HYPOTHESES["driven recursion"]), 0, Budget.of(600), glance=True)
    assert found.count >= 200 and not found.suspects and not found.doubtful


def test_a_long_counterexample_is_a_formula_at_a_round_length():
    shown, _ = counterexample(statement("Sum(-p[k]*log(p[k]), (k, 1, n)) <= 4.5", *DISTRIBUTION))
    assert shown == {"n": "100", "p": "Lambda(k: integer, 0.01)"}


def test_a_tight_recursion_is_printed_as_its_step_and_no_other_step_rechecks():
    claim = statement("d[n] <= 0.8/n", "d[0] == 1/2", each("0 <= d[k] and d[k] - d[k - 1] <= -d[k - 1]**2"))
    shown, point = counterexample(claim)
    assert shown.keys() == {"n", "d[k>=0]"} and "d[k - 1]**2" in shown["d[k>=0]"]
    with pytest.raises(Mismatch):
        require_point({**shown, "d[k>=0]": shown["d[k>=0]"].replace("**2", "**3")}, point, claim)


def test_a_short_counterexample_lists_every_entry_that_is_read():
    shown, _ = counterexample(statement("p[n] <= u[n]", *HYPOTHESES["driven recursion"]))
    assert shown.keys() == {"n", "p0", "p1", "p2", "u1", "u2"}


@pytest.mark.parametrize(
    "show", ["Maximum(p[k], (k: integer, 1, n))**2 >= 1/5", "Minimum(p[k], (k: integer, 1, n)) >= 1/(2*n)"]
)
def test_the_kernel_checks_a_largest_or_least_term(show):
    shown, _ = counterexample(statement(show, *DISTRIBUTION))
    assert int(shown["n"]) >= 2
