"""A chain, or a conclusion joined by `and`, is judged link by link."""

import json
from dataclasses import replace

import pytest

from verifier import Claim
from verifier.deciding.decide import decide
from verifier.evidence import describe
from verifier.limits.budget import Budget
from verifier.limits.settings import Settings
from verifier.recheck import Mismatch
from verifier.recheck.entries import confirmed
from verifier.report import markdown, page, terminal
from verifier.report.document import Report
from verifier.result import Result
from verifier.syntax import read_statement
from verifier.tactics import passes, schedule

SETTINGS = Settings(timeout=120)


def everywhere(result):
    report = Report([result], SETTINGS, lambda _: "")
    texts = str(result), terminal.table([result]), markdown.render(report), page.render(report)
    return [text.lower() for text in (*texts, page.fragment(result))]


@pytest.fixture
def hard_sine(monkeypatch):
    """No search gets anywhere with a sine. Gives the time that each attempt at one was allowed."""
    attempt, refute, allowed = passes.Prover.attempt, schedule.refute, []

    def stuck(self, goal, effort, budget):
        if "sin" not in repr(goal):
            return attempt(self, goal, effort, budget)
        return allowed.append(budget.deadline)

    def blind(statement, *args, **options):
        return None if "sin" in repr(statement.show) else refute(statement, *args, **options)

    monkeypatch.setattr(passes.Prover, "attempt", stuck)
    monkeypatch.setattr(schedule, "refute", blind)
    return allowed


def test_a_refuted_chain_names_its_link_and_the_values_of_its_sides():
    result = decide(Claim("c", show="(x + 1)**2 == x**2 + 2*x + 1 <= 2*x**2", given=["x == 1"]), SETTINGS)
    told = result.to_json()
    assert told["links"] == [{"number": 2, "formula": "x**2 + 2*x + 1 <= 2*x**2", "status": "refuted"}]
    assert [side["value"] for side in told["sides"]] == ["4", "2"]
    assert all("link 2 fails" in text for text in everywhere(result))


def test_the_link_with_no_value_is_named():
    result = decide(Claim("c", show="x**2 >= 0 and 1/x**2 > 0"), SETTINGS)
    assert [(link.number, link.status) for link in result.links] == [(2, "undefined")]


def test_a_proved_chain_and_a_single_relation_name_no_link():
    for show, verdict in [("0 < 1/(1 + x**2) <= 1 and exp(x) > 0", "proved"), ("x > 0", "refuted")]:
        result = decide(Claim("c", show=show), SETTINGS)
        assert (result.verdict, result.links) == (verdict, ())


def test_an_undecided_chain_says_which_links_are_proved(hard_sine):
    result = decide(Claim("c", show="sin(x) <= 1 + x**2 <= exp(x**2)"), SETTINGS)
    assert result.verdict == "supported"
    assert result.to_json()["links"] == [
        {"number": 1, "formula": "sin(x) <= 1 + x**2", "status": "open"},
        {"number": 2, "formula": "1 + x**2 <= exp(x**2)", "status": "proved", "proof_saved": False},
    ]
    texts = everywhere(result)
    assert all("link 1 stays open" in text and "link 2 is proved" in text for text in texts)
    assert sum("not saved" in text for text in texts) == len(texts) - 1  # the table has no room


def test_a_hard_link_leaves_time_for_the_others(hard_sine):
    budget = Budget.of(1000)
    claim = schedule._Settlement(read_statement("sin(x) <= 1 <= 1 + x**2"), 0, budget, None)
    claim.by_methods(budget, passes.QUICK)
    assert budget.deadline - hard_sine[0] > 400


@pytest.mark.parametrize("first", ["sin(x*y) <= 1", "sin(y)/y <= 1", "Limit(sin(t)/t, t, 0) == 1"])
def test_a_false_link_is_refuted_though_an_earlier_one_stays_open(hard_sine, first):
    statement = read_statement(f"{first} and log(x) < x - 1", ["x > 0"])
    certificate = schedule.settle(statement, 0, Budget.of(120))
    assert (certificate.statement, certificate.verdict) == (statement, "refuted")
    evidence = describe(certificate, "c", {}, False, True)
    assert (evidence.link.number, evidence.counterexample["x"]) == (2, "1")


def test_recheck_confirms_the_link_and_rejects_any_other():
    certificate = schedule.settle(read_statement("x - 1 < x < x**2", ["x == 1"]), 0, Budget.of(120))
    evidence = describe(certificate, "c", {}, False, True)
    result = Result("c", evidence.verdict, evidence.statement, evidence=(evidence,))
    entry = json.loads(json.dumps(Report([result], SETTINGS, lambda _: "").to_json()))["results"][0]

    def recheck(*links):
        return confirmed({**entry, "links": list(links)}, [({}, certificate)], {})

    (link,) = entry["links"]
    assert recheck(link).links == recheck().links == result.links
    first = replace(evidence.link, number=1).to_json() | {"formula": "x - 1 < x"}
    for wrong in (first, link | {"number": 1}, link | {"formula": "x < 0"}, link | {"status": "proved"}):
        with pytest.raises(Mismatch):
            recheck(wrong)


@pytest.mark.parametrize(
    ("show", "values"),
    [("0 < 2*Limit(a*x/(x + 1), x, oo) <= 1", ["6", "1"]), ('Limit(a/x, x, 0, "-") == oo', ["-oo", "oo"])],
)
def test_the_value_of_a_limit_is_the_one_that_the_proof_finds(show, values):
    result = decide(Claim("c", show=show, given=["a == 3"]), SETTINGS)
    assert [side.value for side in result.against.sides] == values


def test_a_link_is_named_though_no_enclosure_gives_a_derivative():
    show = "Derivative(x**3, x) == 3*x**2 <= Derivative(x**3, x, 2, at=1)"
    assert [link.number for link in decide(Claim("c", show=show, given=["x > 0"]), SETTINGS).links] == [2]
