"""The paper's claims as a set. `pytest claims` checks their verdicts."""

from dataclasses import replace
from importlib import import_module
from pkgutil import walk_packages

import pytest

from claims import noisy_arq
from claims.noisy_arq import CLAIMS
from claims.noisy_arq.setting import FALLING_RATES, POWERS, UNIFORM, a, every_round
from verifier.arq.model import m, pb
from verifier.claim import FINDINGS, Claim
from verifier.errors import ProofError
from verifier.kernel.terms import make
from verifier.language import Between, Eq
from verifier.proof import routine, run_script, script

BY_ID = {claim.id: claim for claim in CLAIMS}


def test_every_stated_claim_is_listed_once():
    found = walk_packages(noisy_arq.__path__, f"{noisy_arq.__name__}.")
    values = [value for module in found for value in vars(import_module(module.name)).values()]
    assert {value for value in values if isinstance(value, Claim)} == set(CLAIMS)
    assert len(BY_ID) == len(CLAIMS)


def test_each_claim_has_its_place_and_each_refutation_its_kind():
    assert all(claim.place and claim.title for claim in CLAIMS)
    assert all(claim.finding in FINDINGS and claim.repair for claim in CLAIMS if claim.expect == "refuted")


def without(claim, hypothesis):
    assert hypothesis in claim.given
    return replace(claim, given=[given for given in claim.given if given is not hypothesis])


def reversed_sides(claim):
    return replace(claim, show=make(claim.show.op, *reversed(claim.show.args)))


TWINS = {
    "eq-27": lambda claim: without(claim, Between(0, pb, 1)),
    "eq-11": lambda claim: without(claim, Eq(a(0), 1)),
    "eq-28": lambda claim: replace(claim, show=Eq(claim.show.args[0], 1)),
    "corollary-3": reversed_sides,
    "theorem-4-i": lambda claim: without(claim, every_round(Between(0, a(m), a(m - 1)))),
    "eq-08": lambda claim: without(claim, FALLING_RATES[0]),
    "uniform-power": lambda claim: without(claim, UNIFORM),
    "eq-33": lambda claim: without(claim, POWERS),
}


@pytest.mark.parametrize("name", TWINS)
def test_a_proof_fails_on_its_damaged_twin(name, monkeypatch):
    assert run_script(BY_ID[name]).verdict == "proved"
    monkeypatch.setattr(routine, "SECONDS_OF_SEARCH", 0.2)
    monkeypatch.setattr(script, "explain_failure", lambda *_: "a step failed")
    with pytest.raises(ProofError):
        run_script(TWINS[name](BY_ID[name]))
