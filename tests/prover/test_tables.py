"""The tables of methods and stages drive the prover, and docs/methods.md shows them as they are."""

from math import inf
from pathlib import Path

from verifier.evidence.replay import steps_of
from verifier.language import exp, reals
from verifier.limits.budget import Budget
from verifier.tactics import methods
from verifier.tactics.methods import METHODS, SUBGOALS, Method
from verifier.tactics.schedule import SCHEDULE, prove
from verifier.tactics.steps import fact

PAGE = Path(__file__).parents[2].joinpath("docs", "methods.md").read_text(encoding="utf-8")
(x,) = reals("x")


def table(heading):
    lines = PAGE[PAGE.index(f"| {heading} |") :].split("\n\n")[0].splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines[2:]]


def test_the_docs_list_each_method_in_order_with_its_cost_and_wording():
    rows = dict.fromkeys((f"`{m.prove.__name__}`", m.cost, "; ".join(m.reads)) for m in METHODS)
    assert [(name, cost, reads) for name, _, _, cost, reads in table("Method")] == list(rows)


def test_the_docs_list_each_stage_in_order_with_its_time():
    rows = [[s.name, f"{s.share:.0%}" + f", up to {s.seconds} s" * (s.seconds < inf)] for s in SCHEDULE]
    assert [row[:2] for row in table("Stage")] == rows


def by_sign_of_exp(goal, scope):
    (argument,) = goal.args[0].args
    return scope.noted(fact("exp-positive", x=argument), u=argument)


def test_a_row_adds_a_method_where_it_applies_and_words_its_step(monkeypatch):
    row = Method(by_sign_of_exp, SUBGOALS, lambda t: t.goal.op == "gt", ["exp({u}) is positive"])
    monkeypatch.setattr(methods, "METHODS", [row])
    theorem = prove(exp(2 * x) > 0, [], Budget.of(60))
    assert [step.args[2] for step in steps_of(theorem) if step.rule == "label"] == ["exp(2*x) is positive"]
    assert prove(exp(2 * x) >= 0, [], Budget.of(60)) is None


def test_no_row_is_tried_after_a_last_one_that_applies(monkeypatch):
    row = Method(lambda goal, scope: None, SUBGOALS, lambda t: t.goal.op == "gt", last=True)
    monkeypatch.setattr(methods, "METHODS", [row, *METHODS])
    assert prove(exp(x) > 0, [], Budget.of(60)) is None
    assert prove(exp(x) >= 0, [], Budget.of(60))
