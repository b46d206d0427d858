import json
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from verifier import Claim, Result, Verdict
from verifier.arq.model import M
from verifier.evidence import describe
from verifier.kernel.arithmetic import arithmetic
from verifier.kernel.certificate import Certificate
from verifier.kernel.terms import num
from verifier.language import Eq, Named, reals
from verifier.report.document import Report
from verifier.report.folder import save
from verifier.runner import run
from verifier.settings import Settings


@pytest.fixture(scope="module")
def report():
    x, y = reals("x y")
    claims = [
        Claim("mean", Named("gap", x**2 + y**2 - 2 * x * y) + 7 >= x, [x <= 5]),
        Claim("other", x**2 + 1 > x),
        Claim("false", x**2 >= 4 * x, hint={x: num(3)}),
        Claim("one-m", M + 1 > 1, [Eq(M, 1)], scope={"retransmissions": [1]}, proof=lambda proof: None),
    ]
    settings = Settings(keep_proofs=True)
    return Report(run(claims, settings), settings, lambda result: "verifier check")


@pytest.fixture
def saved(report, cli):
    """The saved report and its proofs as data, with `recheck` to write them back and run the command."""
    save(report, Path("out"))
    data = json.loads(Path("out/report.json").read_text())
    entries = {entry["id"]: entry for entry in data["results"]}
    paths = {name: Path("out", entry["certificates"][0]["file"]) for name, entry in entries.items()}
    proofs = {name: json.loads(path.read_text()) for name, path in paths.items()}

    def recheck(*options):
        Path("out/report.json").write_text(json.dumps(data))
        for name, path in paths.items():
            path.write_text(json.dumps(proofs[name])) if name in proofs else path.unlink()
        return cli("recheck", "out", "--json", "--jobs", 1, *options)

    return SimpleNamespace(entries=entries, proofs=proofs, recheck=recheck)


def change_numeral(proof, old, new):
    next(row for row in proof["terms"] if row[:2] == ["num", f"{old}/1"])[1] = f"{new}/1"


def widen_scope(saved):
    entry = saved.entries["one-m"]
    for holder in (entry, entry["certificates"][0], saved.proofs["one-m"]):
        holder["scope"] = {"retransmissions": "all"}


def assume_the_conclusion(saved):
    proof = saved.proofs["mean"]
    proof["steps"] = [["assume", proof["show"]]]


ALTERATIONS = {
    "a constant, making it false": ("mean", lambda s: change_numeral(s.proofs["mean"], 7, 1)),
    "a constant, leaving it true": ("mean", lambda s: change_numeral(s.proofs["mean"], 7, 9)),
    "the point in the proof": ("false", lambda s: change_numeral(s.proofs["false"], 3, 5)),
    "a step dropped": ("mean", lambda s: s.proofs["mean"]["steps"].pop()),
    "a step with no rule": ("mean", lambda s: s.proofs["mean"]["steps"][0].__setitem__(0, "trust_me")),
    "an assumption for a proof": ("mean", assume_the_conclusion),
    "a hypothesis": ("mean", lambda s: s.proofs["mean"].update(given=[])),
    "the conclusion": ("mean", lambda s: s.proofs["mean"].update(show=s.proofs["mean"]["given"][0])),
    "a swapped proof": ("mean", lambda s: s.proofs.update(mean=s.proofs["other"])),
    "a swapped, renamed proof": (
        "mean",
        lambda s: s.proofs.update(mean=s.proofs["other"] | {"claim": "mean"}),
    ),
    "a missing proof": ("mean", lambda s: s.proofs.pop("mean")),
    "a proof that is no object": ("mean", lambda s: s.proofs.update(mean=[1])),
    "a proof's format": ("mean", lambda s: s.proofs["mean"].update(format=99)),
    "no proof listed": ("mean", lambda s: s.entries["mean"].update(certificates=[])),
    "a path out of proofs/": (
        "mean",
        lambda s: s.entries["mean"]["certificates"][0].update(file="../x.json"),
    ),
    "the report's conclusion": ("mean", lambda s: s.entries["mean"]["statement"].update(show="gap >= x")),
    "the report's hypotheses": ("mean", lambda s: s.entries["mean"]["statement"].update(given=[])),
    "the report's definition": ("mean", lambda s: s.entries["mean"]["statement"].update(where=["gap = x"])),
    "the report's integers": ("one-m", lambda s: s.entries["one-m"]["statement"].update(integers=[])),
    "the report's verdict": ("false", lambda s: s.entries["false"].update(verdict="proved")),
    "a refutation hushed up": ("false", lambda s: s.entries["false"].update(verdict="supported")),
    "the report's point": ("false", lambda s: s.entries["false"].update(counterexample={"x": "2"})),
    "the report's values": ("false", lambda s: s.entries["false"]["sides"][0].update(value="1")),
    "the report's trusts": ("mean", lambda s: s.entries["mean"].update(trusts=[])),
    "the report's scope": ("one-m", lambda s: s.entries["one-m"].update(scope={"retransmissions": [1, 2]})),
    "the scope everywhere": ("one-m", widen_scope),
    "a made-up model": ("mean", lambda s: s.entries["mean"].update(model={"show": "x > x"})),
}


@pytest.mark.parametrize("alteration", ALTERATIONS)
def test_an_alteration_is_rejected_and_the_other_claims_stand(saved, alteration):
    name, alter = ALTERATIONS[alteration]
    alter(saved)
    run = saved.recheck()
    assert run.code == 1
    assert [result["id"] for result in run.json()["results"] if result["fault"]] == [name]


def test_an_honest_report_is_confirmed_with_no_search_loaded(saved):
    assert saved.recheck().code == 0
    program = """
import sys
for name in ("verifier.tactics", "verifier.proof", "verifier.library", "verifier.numeric", "sympy"):
    sys.modules[name] = None
from verifier.cli import main
main()
"""
    done = subprocess.run([sys.executable, "-c", program, "recheck", "out"], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "4 claims: 4 confirmed, 0 rejected.\n")


def test_cvc5_agrees_with_honest_steps(saved):
    pytest.importorskip("cvc5")
    run = saved.recheck("--cvc5")
    assert run.code == 0 and [opinion for opinion, steps in run.json()["cvc5"].items() if steps] == ["agreed"]


def test_cvc5_catches_a_step_that_a_faulty_z3_accepts(cli, monkeypatch):
    pytest.importorskip("cvc5")
    import z3

    monkeypatch.setattr(z3.Solver, "check", lambda _: z3.unsat)
    settings = Settings(keep_proofs=True)
    (x,) = reals("x")
    statement = Claim("wrong", x > 1).statement
    certificate = Certificate(statement, "proved", arithmetic(statement.obligation("proved")), {})
    evidence = describe(certificate, "wrong", {}, keep=True)
    result = Result("wrong", Verdict.PROVED, evidence.statement, evidence=(evidence,))
    save(Report([result], settings, str), Path("wrong"))
    assert cli("recheck", "wrong").code == 0
    run = cli("recheck", "wrong", "--cvc5")
    assert run.code == 1 and "REJECTED wrong: cvc5" in run.out and "1 contradicted" in run.out


def test_a_proof_that_repeats_a_step_is_confirmed_although_replay_merges_the_two(cli):
    (x,) = reals("x")
    statement = Claim("twice", x + 1 > x).statement
    theorem = arithmetic(statement.obligation("proved"), (arithmetic(x >= x), arithmetic(x >= x)))
    evidence = describe(Certificate(statement, "proved", theorem, {}), "twice", {}, keep=True)
    result = Result("twice", Verdict.PROVED, evidence.statement, evidence=(evidence,))
    save(Report([result], Settings(), str), Path("out"))
    assert cli("recheck", "out").code == 0


@pytest.mark.parametrize(
    "alter",
    [
        lambda entry: entry["statement"].update(show="rtd.outage <= 0"),
        lambda entry: (
            entry["model"].update(given=["pb < 1/2"]) or entry["statement"].update(given=["pb < 1/2"])
        ),
        lambda entry: entry["scope"].update(retransmissions=[1, 2, 3]),
        lambda entry: entry["certificates"].pop(),
        lambda entry: entry.pop("model"),
    ],
)
def test_a_conjecture_is_held_against_its_cases(cli, claim_file, alter):
    options = {"channel": "long", "fading": "any", "retransmissions": "1..2"}
    cli("check", claim_file({"id": "c", "show": "rtd.outage <= 1", "arq": options}), "--out", "out")
    assert cli("recheck", "out", "--json").json()["results"][0]["proofs"] == 2
    report = json.loads(Path("out/report.json").read_text())
    alter(report["results"][0])
    Path("out/report.json").write_text(json.dumps(report))
    assert cli("recheck", "out").code == 1
