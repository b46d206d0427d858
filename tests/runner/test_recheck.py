import json
import os
import subprocess
import sys
from dataclasses import replace
from functools import reduce
from pathlib import Path
from types import SimpleNamespace

import pytest

from verifier import Claim, Result, Verdict
from verifier.arq.model import M
from verifier.deciding.runner import run
from verifier.evidence import describe
from verifier.kernel.certificate import Certificate, Statement
from verifier.kernel.enclosures.enclose import enclose
from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.terms import num, var
from verifier.language import Density, Eq, Lambda, Named, Pr, Recursion, Sum, Table, reals
from verifier.limits.budget import Budget
from verifier.limits.settings import Settings
from verifier.recheck import files
from verifier.report.document import Report
from verifier.report.folder import save
from verifier.tactics.certify import certify

OUT = Path("out")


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
    assert done.returncode == 0 and done.stdout.endswith("4 claims: 4 confirmed, 0 rejected.\n")
    for shown in ("x <= 5", "gap + 7 >= x", "gap = x**2", "counterexample  x = 3", "retransmissions: 1"):
        assert shown in done.stdout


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


def test_a_conjecture_needs_each_case_once_and_a_counterexample_of_its_case(cli, claim_file):
    options = {"fading": "uniform", "retransmissions": "1..2", "powers": "uniform"}
    hint = {"M": 1, "R": "log(2)", "P1": 2, "pb": 0}
    true = {"id": "true", "show": "rtd.outage <= 1", "arq": options}
    false = {"id": "false", "show": "rtd.outage <= 0", "arq": options, "hint": hint}
    cli("check", claim_file(true, false), "--out", "out", "--jobs", 1)
    assert cli("recheck", "out").code == 0
    honest = Path("out/report.json").read_text()

    def fault(position, alter):
        report = json.loads(honest)
        alter(report["results"][position])
        Path("out/report.json").write_text(json.dumps(report))
        return cli("recheck", "out", "--json", "--jobs", 1).json()["results"][position]["fault"]

    def only_the_first(entry, times=1):
        entry["certificates"] = entry["certificates"][:1] * times
        entry["scope"]["retransmissions"] = [1]

    def another_m(entry):
        path = Path("out", entry["certificates"][0]["file"])
        proof = json.loads(path.read_text())
        pair = next(pair for pair in proof["point"] if proof["terms"][pair[0]["term"]][1][0] == "M")
        pair[1]["term"] = len(proof["terms"])
        proof["terms"].append(["num", "2/1"])
        path.write_text(json.dumps(proof))
        entry["counterexample"]["M"] = "2"

    assert "no proof of the case" in fault(0, only_the_first)
    assert "several proofs" in fault(0, lambda entry: only_the_first(entry, 2))
    assert "model" in fault(0, lambda entry: entry["notes"].update(model="short channel, symmetric feedback"))
    assert "reported as unknown" in fault(1, lambda entry: entry.update(verdict="unknown"))
    assert "not a design" in fault(1, another_m)


x, n, real_n = var("x"), var("n", "integer"), var("n")


def fault_of(cli, show, point, /, **printed):
    """Saves a true verdict on `show`, prints it in another way, and gives what `recheck` finds."""
    statement, budget = Statement((), show), Budget.of(30)
    if point is None:
        certificate = Certificate(statement, "proved", arithmetic(statement.obligation("proved")), {})
    else:
        certificate = certify(statement, point, budget)
    evidence = describe(certificate, "c", {}, keep=True)
    save(
        Report([Result("c", evidence.verdict, evidence.statement, evidence=(evidence,))], Settings(), str),
        OUT,
    )
    report = json.loads((OUT / "report.json").read_text())
    (entry,) = report["results"]
    for key, value in printed.items():
        (entry if key in entry else entry["statement"])[key] = value
    entry.pop("sides", None)
    (OUT / "report.json").write_text(json.dumps(report))
    return cli("recheck", OUT, "--json", "--jobs", 1).json()["results"][0]["fault"]


ONE, TWO = num(1), num(2)
TWIN, HIDDEN, SMUGGLER = var("х"), var("x\u200b"), var("e` + `pi")
TWO_VALUES = {x: ONE, TWIN: TWO}
MISPRINTS = {
    "a backquote": (SMUGGLER <= SMUGGLER, None, {"show": "`e` + `pi` <= `e` + `pi`"}),
    "a Cyrillic twin": (Eq(x, TWIN), TWO_VALUES, {"show": "x == `х`"}),
    "a twin in the point": (Eq(x, TWIN), TWO_VALUES, {"counterexample": {"x": "1", "х": "2"}}),
    "an invisible mark": (Eq(x, HIDDEN), {x: ONE, HIDDEN: TWO}, {"show": "x == `x\u200b`"}),
    "a mark that the reader skips": (x <= x, None, {"show": "x \u200f<= x"}),
    "a LaTeX label": (x <= x, None, {"show": r"x \le x \label{ + 1}"}),
    "a variable for a constant": (var("pi") > 3, {var("pi"): ONE}, {"show": "pi > 3"}),
    "a variable for a function": (
        var("exp", "function")(ONE) > 0,
        {var("exp", "function"): Lambda(x, 0)},
        {"show": "exp(1) > 0"},
    ),
    "two kinds, one name": (Eq(n, real_n), {n: ONE, real_n: TWO}, {"show": "n == n"}),
    "two kinds, one value": (Eq(n, real_n), {n: ONE, real_n: TWO}, {"counterexample": {"n": "1"}}),
    "a binder without its prime": (
        Sum(n, (n, 1, 2)) < real_n,
        {real_n: ONE},
        {"show": "Sum(n', (n, 1, 2)) < n"},
    ),
    "a parameter that captures": (
        Lambda(n, real_n, "f")(ONE) > 1,
        {real_n: ONE},
        {"where": ["f(n) = n"]},
    ),
    "a definition left out": (Named("a", ONE) > 1, {}, {"where": []}),
    "a definition given twice": (Named("a", ONE) > 1, {}, {"where": ["a = 1", "a = 2"]}),
    "a value for a stranger": (x > 1, {x: ONE}, {"counterexample": {"x": "1", "y": "2"}}),
    "a value behind a numeral": (x > 1, {x: Named("2", ONE)}, {"counterexample": {"x": "`2`"}}),
    "a value behind a variable": (x > 1 + n * n, {x: Named("n", ONE)}, {"counterexample": {"x": "n"}}),
    "a value behind an entry": (
        x > var("P", "sequence")(1),
        {x: Named("P1", ONE), var("P", "sequence"): Table([2])},
        {"counterexample": {"P1": "2", "x": "P1"}},
    ),
    "an entry for a variable": (
        var("P", "sequence")(1) > var("P1"),
        {var("P", "sequence"): Table([1]), var("P1"): TWO},
        {"counterexample": {"P1": "1"}},
    ),
}


@pytest.mark.parametrize("misprint", MISPRINTS)
def test_a_misleading_text_is_rejected_and_the_honest_one_confirmed(cli, misprint):
    show, point, printed = MISPRINTS[misprint]
    assert fault_of(cli, show, point) is None
    assert fault_of(cli, show, point, **printed)


@pytest.mark.parametrize(
    ("show", "point", "printed"),
    [
        (x**2 > 2 * x, {x: ONE}, {"show": "(x**2) > (2 * x)", "counterexample": {"x": "1.0"}}),
        (var("信号") > 1, {var("信号"): ONE}, {"show": "`信号` > 1", "counterexample": {"信号": "1"}}),
        (var(r"\mu_{1}") > 1, {var(r"\mu_{1}"): ONE}, {"show": r"`\mu_{1}` > 1"}),
        (reduce(lambda term, _: abs(term), range(110), x) > 1, {x: ONE}, {}),
        (x > 1, {x: Named("x0", ONE)}, {"counterexample": {"x": "x0"}}),
        (x > 1, {x: ONE, n: TWO}, {"counterexample": {"x": "1", "n": "2"}}),
        (x > 1, {x: Recursion("r", n, 0, lambda _: 1)(3)}, {}),
        (x * x < 0, {x: real_n}, {}),
        (var("ν") > var("v"), {var("ν"): ONE, var("v"): TWO}, {"show": "`ν` > v"}),
        (
            var("f", "function")(ONE) > 1,
            {var("f", "function"): Lambda(x, x, "h")},
            {"counterexample": {"f": "h"}},
        ),
        (Pr(x < 1, x, var("L", "law")) > 1, {var("L", "law"): Density(Named("c", 2), (x, 0, 1))}, {}),
    ],
)
def test_another_spelling_of_the_same_terms_is_confirmed(cli, show, point, printed):
    assert fault_of(cli, show, point, **printed) is None


def test_a_proof_whose_point_has_a_stranger_is_confirmed_only_without_it(cli):
    point = {n: num(-1), real_n: num(7)}
    assert fault_of(cli, n > 0, point, counterexample={"n": "-1"}) is None
    assert fault_of(cli, n > 0, point, counterexample={"n": "7"})
    assert fault_of(cli, n > 0, point)


def test_a_stranger_may_pass_for_no_index_and_no_entry(cli):
    powers = var("P", "sequence")
    assert fault_of(cli, Sum(n, (n, 1, 2)) < x, {x: ONE, n: TWO})
    assert fault_of(cli, powers(1) > 1, {powers: Lambda(n, 0), var("P1"): TWO})


def test_a_value_in_terms_of_itself_is_rejected(cli):
    assert "in terms of itself" in fault_of(cli, x * x < 0, {x: x + 1})


def in_format_1(cli, statement, theorem, alter=lambda entry: None):
    """Saves a refutation in format 1, by `theorem` if there is one, and gives what `recheck` finds."""
    certificate = certify(statement, {}, Budget.of(30))
    saved = SimpleNamespace(
        statement=statement, verdict="refuted", theorem=theorem or certificate.theorem, point={}
    )
    evidence = describe(saved, "c", {}, keep=True)
    evidence = replace(evidence, saved=json.dumps(json.loads(evidence.saved) | {"format": 1}).encode())
    save(
        Report([Result("c", evidence.verdict, evidence.statement, evidence=(evidence,))], Settings(), str),
        OUT,
    )
    report = json.loads((OUT / "report.json").read_text().replace("`", ""))
    alter(report["results"][0])
    (OUT / "report.json").write_text(json.dumps(report))
    return cli("recheck", OUT, "--json", "--jobs", 1).json()["results"][0]["fault"]


def test_a_migrated_proof_is_held_to_the_steps_and_trusts_of_its_file(cli):
    statement = Claim("c", "uppergamma(0, 1) > 1").statement
    theorem = enclose(~statement.show)
    made_up = {"kind": "step", "text": "Hence", "formula": "0 == 1"}
    assert in_format_1(cli, statement, theorem) is None
    assert "trusts" in in_format_1(cli, statement, theorem, lambda entry: entry.update(trusts=[]))
    assert "uses" in in_format_1(cli, statement, theorem, lambda entry: entry.update(uses=["fermat"]))
    assert "no step" in in_format_1(
        cli, statement, theorem, lambda e: e["certificates"][0]["steps"].append(made_up)
    )


@pytest.mark.parametrize("name", ["Ei", "zeta", "Beta", "Limit", "E", "exp"])
def test_format_1_may_define_any_function_that_it_lacked(cli, name):
    fault = in_format_1(cli, Statement((), Lambda(x, x, name)(ONE) > 1), None)
    assert (fault is None) == (name != "exp")


def test_our_own_prose_may_be_reworded_but_no_step_may_be_made_up(saved):
    steps = saved.entries["other"]["certificates"][0]["steps"]
    steps[-1]["text"] = "The rest is routine."
    assert saved.recheck().code == 0
    for kind, formula in [("step", "x > x"), ("rules", "x > x"), ("lemma", None), ("axiom", None)]:
        steps[-1].update(kind=kind, formula=formula)
        assert saved.recheck().code == 1


def test_repeated_ids_and_keys_are_refused(saved, cli):
    saved.entries["other"]["id"] = saved.proofs["other"]["claim"] = "mean"
    assert [r["id"] for r in saved.recheck().json()["results"] if r["fault"]] == ["mean", "mean"]
    path = OUT / "report.json"
    path.write_text(path.read_text().replace('"verdict":', '"verdict": "proved", "verdict":'))
    run = cli("recheck", OUT)
    assert run.code == 2 and "`verdict` is given twice" in run.err


def test_an_id_cannot_steer_the_terminal(saved, cli):
    saved.entries["other"]["id"] = saved.proofs["other"]["claim"] = "a\x1b[2J\nb"
    saved.entries["mean"]["id"] = "c\x1b[2J\u202e"
    saved.recheck()
    out = cli("recheck", OUT).out
    assert "3 confirmed, 1 rejected" in out and out.replace("\n", "").isprintable() and "\nb" not in out


def test_a_report_of_unreadable_claims_alone_has_nothing_to_reject(cli):
    OUT.mkdir()
    (OUT / "report.json").write_text(json.dumps({"format": 1, "results": [], "errors": [{"id": "a"}]}))
    assert cli("recheck", OUT).code == 0


def grow(proof, row, times):
    """Adds rows that each build on the one before, and makes the last a part of the conclusion."""
    terms = proof["terms"]
    terms.append(["pi", None])
    for _ in range(times):
        terms.append(row(len(terms) - 1))
    terms.append(["le", None, len(terms) - 1, len(terms) - 1])
    proof["show"] = {"term": len(terms) - 1}


def abbreviate_a_value(proof):
    grow(proof, lambda last: ["named", "a", last] if last % 2 else ["add", None, last, last], 160)
    proof["point"] = [[proof["show"], proof["show"]]]


@pytest.mark.parametrize(
    ("enlarge", "limit"),
    [
        (abbreviate_a_value, "symbols"),
        (lambda proof: grow(proof, lambda last: ["add", None, last, last], 80), "symbols"),
        (lambda proof: grow(proof, lambda last: ["sin", None, last], files.MAX_DEPTH), "inside one another"),
        (lambda proof: proof["terms"].append(["num", "f" * files.MAX_WORD + "/1"]), "digits"),
        (lambda proof: proof["steps"].extend([0] * files.MAX_ROWS), "terms or steps"),
    ],
)
def test_a_proof_past_a_limit_is_refused(saved, enlarge, limit):
    enlarge(saved.proofs["mean"])
    fault = saved.recheck().json()["results"][0]["fault"]
    assert "too large" in fault and limit in fault


def test_only_plain_files_of_bounded_size_are_read(saved, cli):
    link, pipe, large, _ = (OUT / entry["certificates"][0]["file"] for entry in saved.entries.values())
    link.symlink_to(link.rename("elsewhere.json").absolute())
    pipe.unlink()
    os.mkfifo(pipe)
    os.truncate(large, files.MAX_BYTES + 1)
    faults = [result["fault"] for result in cli("recheck", OUT, "--json").json()["results"]]
    assert "is a link" in faults[0] and "not a plain file" in faults[1] and "bytes" in faults[2]
    os.truncate(OUT / "report.json", files.MAX_BYTES + 1)
    run = cli("recheck", OUT)
    assert run.code == 2 and "too large" in run.err
