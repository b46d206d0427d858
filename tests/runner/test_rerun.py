"""Saved proofs are used again, and a bad one costs a search."""

import json
import os
import time
from pathlib import Path

import pytest

from verifier import Claim, Verdict
from verifier.arq.explore import Conjecture
from verifier.arq.explore.every_m import deciding
from verifier.deciding import cases, decide
from verifier.deciding.rerun import Rerunner
from verifier.evidence import replay
from verifier.language import reals
from verifier.limits.settings import Settings
from verifier.loading import load_claims
from verifier.proof import Lemma
from verifier.proof.references import fingerprint
from verifier.report.document import Report
from verifier.report.folder import save

x, y = reals("x y")
TRUE = {"id": "true", "show": "x**2 + 1 > x"}
FALSE = {"id": "false", "show": "x**2 > x", "expect": "refuted"}
STORED = Path(__file__).parent.parent / "stored"


def rerun(claims, folder, timeout=30):
    settings = Settings(timeout=timeout, jobs=1, keep_proofs=True)
    with Rerunner(claims, settings, [folder]) as runner:
        results = [result for _, result in sorted(runner.results(range(len(claims))))]
    save(Report(results, settings, lambda result: "verifier check"), folder)
    return results


def proofs(folder="out"):
    return sorted(Path(folder, "proofs").iterdir())


@pytest.fixture
def stop_searching(monkeypatch):
    def stop():
        monkeypatch.setattr(decide.Decision, "_searches", lambda self: [])
        monkeypatch.setattr(cases._Case, "_searches", lambda self: [])
        monkeypatch.setattr(deciding._Every, "prove", lambda *_, thorough: None)
        monkeypatch.setattr(deciding._Every, "far_out", lambda *_: None)

    return stop


def test_a_rerun_needs_no_search_and_gives_the_same_report(cli, claim_file, stop_searching):
    check = ("check", claim_file(TRUE, FALSE), "--jobs", 1, "--out", "out")
    cli(*check)
    cold, files = json.loads(Path("out/report.json").read_text())["results"], proofs()
    stop_searching()
    again = cli(*check, "--seed", 7)
    assert again.code == 0 and "saved proofs of 2 claims" in again.err and proofs() == files
    warm = json.loads(Path("out/report.json").read_text())["results"]
    for old, new in zip(cold, warm, strict=True):
        assert new["replayed"] and "replayed" not in old and "replayed" in new["remarks"][0]
        assert all(new.get(key) == old.get(key) for key in ("certificates", "counterexample", "trusts"))
    assert warm[0]["witnesses"] > 0 and cli("recheck", "out", "--jobs", 1).code == 0
    assert cli(*check, "--only", "true").code == 0 and proofs() == files
    assert cli(*check, "--fresh").code == 1 and proofs() == files  # left open, so their proofs stay
    claim_file(TRUE | {"id": "renamed"})
    assert cli(*check).code == 0 and [path.name.partition(".")[0] for path in proofs()] == ["renamed"]


def test_a_proof_of_another_statement_is_not_taken(tmp_path):
    rerun([Claim("a", x**2 >= x, [x >= 1])], tmp_path)
    (result,) = rerun([Claim("a", x**2 >= x, [x >= 0])], tmp_path)
    assert result.verdict is Verdict.REFUTED and not result.replayed


def test_the_replayed_statement_decides_and_not_the_key(tmp_path, monkeypatch):
    rerun([Claim("a", x**2 >= 0)], tmp_path)
    monkeypatch.setattr("verifier.deciding.saved._key", lambda *_: "the same")
    (result,) = rerun([Claim("a", x**2 > 0)], tmp_path)
    assert result.verdict is Verdict.REFUTED and "afresh" in result.remarks[0]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data | {"verdict": "proved", "point": []},
        lambda data: data | {"steps": [["assume", data["show"]]], "verdict": "proved", "point": []},
        lambda data: data | {"steps": [[None]]},
        lambda data: data | {"format": 99},
        lambda data: data | {"terms": 3},
        lambda data: [data],
    ],
)
def test_a_forged_or_damaged_proof_costs_a_search(tmp_path, damage):
    claims = [Claim("false", x**2 > x, hint={x: 1})]
    rerun(claims, tmp_path)
    (path,) = proofs(tmp_path)
    path.write_text(json.dumps(damage(json.loads(path.read_text()))))
    (tmp_path / "proofs/cut.json").write_text('{"terms": [')
    (result,) = rerun(claims, tmp_path)
    assert result.verdict is Verdict.REFUTED and not result.replayed and not result.crashed


@pytest.mark.parametrize("mishap", [lambda *_, **__: time.sleep(60), lambda *_, **__: os._exit(1)])
def test_a_replay_that_hangs_or_dies_costs_a_search(tmp_path, monkeypatch, mishap):
    claims = [Claim("false", x**2 > x, hint={x: 1})]
    rerun(claims, tmp_path)
    monkeypatch.setattr(replay, "load", mishap)
    (result,) = rerun(claims, tmp_path, timeout=2)
    assert result.verdict is Verdict.REFUTED and not result.crashed and "afresh" in result.remarks[0]


def test_an_edited_proof_is_run_and_a_broken_one_is_noted(tmp_path):
    def first(p):
        p.have(x >= 0, name="The first name")

    def renamed(p):
        p.have(x >= 0, name="The second name")

    def broken(p):
        p.follows(x >= 2)

    def told(proof):
        (result,) = rerun([Claim("a", x >= 0, [x >= 1], proof=proof)], tmp_path)
        assert result.verdict is Verdict.PROVED
        return result.replayed, result.evidence[0].steps[0].text, len(result.cautions)

    assert [told(proof) for proof in (first, first, renamed, broken, broken)] == [
        (False, "The first name", 0),
        (True, "The first name", 0),
        (False, "The second name", 0),
        (True, "The second name", 1),
        (True, "The second name", 1),
    ]


def test_the_fingerprint_follows_what_a_proof_cites():
    def citing(lemma):
        return fingerprint(Claim("a", x**2 >= 0, proof=lambda p: p.use(lemma)))

    lemmas = [Lemma("A", [], x**2 >= 0), Lemma("B", [], x**2 >= 0), Lemma("A", [], y**2 >= 0)]
    assert len(set(map(citing, lemmas))) == 3 and citing(Lemma("A", [], x**2 >= 0)) == citing(lemmas[0])


def test_the_cases_of_conjectures_are_replayed(tmp_path, stop_searching):
    claims = [
        Conjecture("some", "basic.outage <= 1", retransmissions="1..2"),
        Conjecture("every", "M >= 1", retransmissions="all"),
        Conjecture("far", "M <= 5", retransmissions="all"),
    ]
    cold = rerun(claims, tmp_path)
    stop_searching()
    warm = rerun(claims, tmp_path)
    assert [(r.verdict, len(r.evidence)) for r in warm] == [("proved", 2), ("proved", 1), ("refuted", 1)]
    assert all(r.replayed for r in warm) and [r.scope for r in warm] == [r.scope for r in cold]
    assert warm[0].witnesses and warm[1].witnesses


def test_the_first_format_serves(tmp_path, stop_searching):
    stop_searching()
    claims = load_claims(STORED / "format-1/stored.toml")
    with Rerunner(claims, Settings(jobs=1), [STORED / "format-1"]) as runner:
        results = [
            r for _, r in runner.results(i for i, c in enumerate(claims) if Verdict(c.expect).certified)
        ]
    assert results and all(result.replayed and result.as_expected for result in results)
