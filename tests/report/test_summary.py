"""The rows of a source's statements, and what is counted apart."""

import json
from dataclasses import replace

import pytest

from verifier import Claim
from verifier.arq.explore.origins import origin_of
from verifier.deciding.decide import decide
from verifier.deciding.saved import as_replayed
from verifier.limits.settings import Settings
from verifier.recheck.overview import confirmed_summary
from verifier.recheck.texts import Mismatch
from verifier.report import markdown, page, terminal
from verifier.report.data import Unreadable
from verifier.report.document import Report
from verifier.report.folder import save
from verifier.report.summary import Summary
from verifier.report.text import account

PROVED = {"verdict": "proved"}


def refuted(finding="", **marks):
    return {"verdict": "refuted", "finding": finding, **marks}


def outcome(*entries, whole=True):
    named = [{"id": str(n), "part_of": ["T"], **entry} for n, entry in enumerate(entries)]
    (row,) = Summary.of(named, whole).statements
    return row.outcome


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        ([PROVED], "holds"),
        ([PROVED, refuted("false", variant=True), {"verdict": "unknown", "variant": True}], "holds"),
        ([PROVED, refuted("gap in a proof")], "holds, with a repaired proof"),
        ([PROVED, refuted("misprint"), refuted("hypothesis needed")], "holds under a further hypothesis"),
        ([PROVED | {"proviso": "a finite mean"}], "holds under a further hypothesis"),
        ([PROVED, PROVED | {"objection": True}], "false"),
        ([PROVED, refuted("false", objection=True)], "holds"),
        ([PROVED, refuted()], "false"),
        ([refuted("hypothesis needed")], "false"),
        ([refuted("gap in a proof"), PROVED | {"variant": True}], "open"),
        ([PROVED, PROVED | {"crashed": True}], "open in part"),
        *[
            ([PROVED, {"verdict": v}], "open in part")
            for v in ("supported", "unknown", "undefined", "vacuous")
        ],
    ],
)
def test_a_row_follows_from_verdicts_and_findings(entries, expected):
    assert outcome(*entries) == expected
    assert not outcome(*entries, whole=False).startswith("holds")


def test_rows_follow_their_own_claims_and_not_a_shared_one():
    parts = [["A", "C"], ["A"], ["B"], ["C"]]
    summary = Summary.of({"id": str(n), "part_of": names, **PROVED} for n, names in enumerate(parts))
    assert [row.name for row in summary.statements] == ["A", "B", "C"]


@pytest.fixture(scope="module")
def marked(hostile):
    common = {"given": "x > 0", "define": ["h = x**2"], "scope": {"fading": "any"}}
    claims = [
        Claim("main", "h + 1 > x", part_of=["Theorem 1", hostile + "\t"], **common),
        Claim("step", "h >= x", part_of="Theorem 1", finding="gap in a proof", **common),
        Claim("wider", "h > 1", part_of="Theorem 1", variant=True, **common),
    ]
    settings = Settings(keep_proofs=True)
    return Report([decide(claim, settings) for claim in claims], settings, lambda result: "")


def test_every_form_counts_variants_apart(marked):
    summary = marked.to_json()["summary"]
    assert (summary["claims"], summary["variants"]) == ({"proved": 1, "refuted": 1}, {"refuted": 1})
    assert summary["faults"] == ["step"]
    assert marked.summary.totals == "2 claims: 1 proved, 1 refuted. 1 variant: 1 refuted."
    assert terminal.statements(marked.summary).endswith("1 fault: step.")
    text = markdown.render(marked)
    assert "| Theorem 1 | holds, with a repaired proof | Proved: main. Gap in a proof: step. |" in text
    assert "The other side is 1." in text
    assert text.index("**step**") < text.index("## Variants") < text.index("**wider**")


def test_an_unreadable_claim_keeps_every_row_from_holding(marked):
    summary = replace(marked, errors=[Unreadable("a.toml", "a.toml: bad")]).summary
    assert {row.outcome for row in summary.statements} == {"not fully checked"}


def test_a_refuted_claim_counts_its_failures_and_has_no_scope(marked):
    step = marked.results[1]
    assert step.failed > 10 and step.witnesses > 10
    assert f"{step.failed} of {step.failed + step.witnesses} failed" in account(step)
    assert "fading" in account(marked.results[0]) and "fading" not in account(step)


def test_a_definition_that_all_claims_share_stands_once(marked):
    assert page.render(marked).count("<mi>h</mi><mo>=</mo>") == 1


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("report.json", '"holds, with a repaired proof"', '"holds"'),
        ("report.json", '"refuted": 1', '"refuted": 0'),
        ("report.json", '"whole": true', '"whole": []'),
        ("report.md", "holds, with a repaired proof", "holds"),
        ("report.html", "1 is refuted", "0 are refuted"),
    ],
)
def test_recheck_holds_rows_and_counts_to_the_verdicts(marked, tmp_path, name, old, new):
    save(marked, tmp_path)
    assert (
        confirmed_summary(tmp_path).to_json() == json.loads((tmp_path / "report.json").read_text())["summary"]
    )
    (tmp_path / name).write_text((tmp_path / name).read_text("utf-8").replace(old, new, 1), "utf-8")
    with pytest.raises(Mismatch):
        confirmed_summary(tmp_path)


@pytest.mark.parametrize("words", ["0 < x and y > 2", r"a rate \nu, x\theta", "a\xa0mean \n <b>&amp;\a"])
def test_recheck_takes_any_words_in_a_row(marked, tmp_path, words):
    result = replace(marked.results[0], id=words, part_of=(words,), proviso=words)
    save(replace(marked, results=[result]), tmp_path)
    assert confirmed_summary(tmp_path).statements[0].provisos == [words]


def test_markdown_drops_no_remark_but_that_of_a_replay(marked):
    result = as_replayed(marked.results[0])
    result = replace(result, remarks=("The hypotheses never hold when M = 0.", *result.remarks))
    findings = markdown.render(replace(marked, results=[result])).partition("## Claims")[0]
    assert "never hold when M = 0" in findings and "earlier run" not in findings


def test_a_claim_that_is_explored_settles_no_row():
    origin = origin_of(Claim("c", "x**2 >= x", "x >= 1", part_of="Theorem 1"), {})
    same, weaker = (Summary.of([decide(o.claim, Settings())]) for o in (origin, origin.without(["1"])))
    assert (same.statements, same.claims) == ([], {"proved": 1})
    assert (weaker.statements, weaker.faults, weaker.variants) == ([], [], {"refuted": 1})


def test_where_no_value_will_do_the_value_to_be_matched_is_shown():
    result = decide(Claim("c", "Exists(y, y**2 <= x - 2)", "x == 1"), Settings())
    assert [(side.formula.text, side.value) for side in result.against.sides] == [("x - 2", "-1")]


def test_a_plain_sign_is_no_step_for_a_reader():
    result = decide(Claim("c", "exp(x)/(1 + exp(x)) + b*exp(-x) >= 1/2", ["b > 0", "x > 0"]), Settings())
    assert "exp(-x) > 0" in [step.formula.text for step in result.evidence[0].steps if step.formula]
    assert "exp(-x) > 0" not in account(result, steps=True)
