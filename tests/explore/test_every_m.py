"""Conjectures for every M."""

import pytest

from verifier.arq.explore import Conjecture
from verifier.arq.explore.cases import Case
from verifier.arq.explore.every_m import deciding
from verifier.arq.explore.every_m.case import EveryCase
from verifier.arq.explore.every_m.proving import EveryProver
from verifier.arq.explore.expanding import claim_of
from verifier.arq.explore.maps import read_axes
from verifier.arq.explore.restate import restate
from verifier.arq.explore.variants import variants
from verifier.arq.model import M, P
from verifier.cli.model_checks import check_model
from verifier.errors import InputError
from verifier.evidence import describe
from verifier.evidence.reading import read
from verifier.limits.budget import Budget
from verifier.limits.settings import Settings
from verifier.recheck import Mismatch
from verifier.result import Result, Verdict


def every(show, given=(), **options):
    return Conjecture("every", show, given, **{"retransmissions": "all", **options})


def proof(conjecture):
    return EveryProver(EveryCase(conjecture), Budget.of(120), thorough=False).proved()


def test_one_theorem_has_m_and_the_powers_free():
    conjecture = every("rtd.feedback_load <= M**2/5", "M >= 5")
    certificate = proof(conjecture)
    assert {M, P} <= certificate.theorem.conclusion.free
    assert certificate.statement == restate(conjecture.model, {"retransmissions": "M >= 5", "fading": "any"})
    with pytest.raises(InputError):
        restate(conjecture.model, {"retransmissions": "all", "fading": "any"})


def test_what_the_lemmas_do_not_say_may_follow_by_induction():
    assert proof(every("rtd.feedback_load >= M/2", ["p_ack == 1", "p_nack == 0"])).verdict == "proved"


@pytest.mark.parametrize("show", ["rtd.expected_rounds <= 1000", "1/rtd.outage >= 0"])
def test_the_prover_proves_nothing_false_or_undefined(show):
    assert proof(every(show)) is None


def test_a_counterexample_has_the_least_m_and_serves_as_a_hint():
    claim = {"show": "basic.expected_rounds <= 5", "fading": "discrete:0", "powers": "uniform"}
    found = every(**claim).decide(Settings())
    assert (found.verdict, found.scope["retransmissions"]) == ("refuted", [5])
    hint = {**found.counterexample, "M": "17"}
    assert every(**claim, hint=hint).decide(Settings()).counterexample["M"] == "17"


@pytest.mark.parametrize(
    ("given", "verdict", "covered"),
    [([], "supported", [1, 2, 3]), (["rtd.expected_rounds >= 1000"], "unknown", "all")],
)
def test_the_first_cases_settle_nothing(given, verdict, covered, monkeypatch):
    monkeypatch.setattr(EveryProver, "proved", lambda self: None)
    monkeypatch.setattr(EveryProver, "vacuous", lambda self: None)
    monkeypatch.setattr(deciding, "_RUNGS", ())
    result = every("rtd.outage <= 1", given, fading="discrete:1").decide(Settings())
    assert (result.verdict, result.scope["retransmissions"]) == (verdict, covered)


@pytest.mark.parametrize(
    ("verdict", "claimed", "message"),
    [
        ("proved", [1], "no proof of the case"),
        ("proved", "all", "not of that case"),
        ("supported", [1], "scope"),
    ],
)
def test_a_proof_for_one_m_does_not_pass_for_more(verdict, claimed, message):
    conjecture = every("rtd.outage <= 1")
    case = Case(conjecture, 1)
    certificate = claim_of(case, 0).prover(case.statement).proved(Budget.of(60), False)
    evidence = (describe(certificate, "every", case.scope, False),)
    told = {
        "evidence": evidence,
        "model": conjecture.model,
        "scope": {**case.scope, "retransmissions": [1, 2]},
    }
    result = Result("every", Verdict(verdict), read(conjecture.typed), **told)
    with pytest.raises(Mismatch, match=message):
        check_model(result.to_json(), [({**case.scope, "retransmissions": claimed}, certificate)], result)


@pytest.mark.parametrize(
    ("asked", "given", "expected"),
    [
        (None, "M >= 5", "5..7"),
        (None, "M == 0", "0"),
        (None, "M*pb >= 4", "4..6"),
        (None, "M > 20", "21.."),
        (None, "M <= 2", "1..3"),
        ("1..2", "M >= 5", "1..2"),
        ("all", "M >= 5", "5.."),
        ("all", "2 <= M <= 4", "2..4"),
        ("ALL", "M <= 40", "all"),
        ("all", "rtd.outage(M=M, pb=1) > rtd.outage(M=2, pb=0)", "all"),
        ("all", "M >= 5 and rtd.outage <= 1/2", "5.."),
    ],
)
def test_a_hypothesis_on_m_moves_the_range(asked, given, expected):
    assert every("rtd.outage <= 1", given, retransmissions=asked).options.retransmissions == expected


def test_a_scope_does_not_say_all_where_a_hypothesis_leaves_gaps():
    assert "hypotheses" in EveryCase(every("rtd.outage <= 1", "M != 2")).scope["retransmissions"]


def test_a_sweep_keeps_all_as_one_value():
    swept = variants(every("rtd.outage <= 1"), ["M=1..2,all"])
    assert [conjecture.options.retransmissions for _, conjecture in swept] == ["1", "2", "all"]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: every("rtd.outage <= 1", correlation="gauss-markov:0.5"), "simulation cannot cover"),
        (lambda: read_axes("R,pb", every("rtd.outage <= 1")), "a range"),
        (lambda: every("rtd.outage(M=9 - M) <= 1"), "not negative"),
        (lambda: every("rtd.outage <= 1", retransmissions="999.."), "at the latest"),
    ],
)
def test_what_cannot_cover_every_m_is_refused(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()
