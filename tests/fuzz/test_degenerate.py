"""Every rule, operation and law meets every class of degenerate argument, and nothing false comes of it."""

import ast
import inspect

import pytest

from verifier.kernel import terms
from verifier.kernel.laws import FAMILIES
from verifier.kernel.terms import subterms

from .degenerate import CLASSES, RULES, contradiction, faults, is_false, scenes, theorems
from .terms import X, Y


def operations():
    """Those that the kernel gives a sort to: by its tables, or by name."""
    tests = [
        node for node in ast.walk(ast.parse(inspect.getsource(terms._sort))) if type(node) is ast.Compare
    ]
    named = [part for test in tests if ast.unparse(test.left) == "op" for part in ast.walk(test)]
    return {*terms._SIGNATURES, *terms.BINDERS, *(part.value for part in named if type(part) is ast.Constant)}


SLOW = {"zero weight": pytest.mark.slow, "negative range": pytest.mark.slow}


@pytest.mark.parametrize("name", [pytest.param(name, marks=SLOW.get(name, ())) for name in CLASSES])
def test_everything_is_reached_and_all_that_is_said_is_true_together(name):
    by_scene = [list(theorems(scene)) for scene in scenes(name)]
    assert [fault for claims in by_scene for fault in faults(claims)] == []
    claims = [pair for claims in by_scene for pair in claims]
    assert {rule for rule, claim in claims if is_false(claim) is False} == set(RULES)
    parts = subterms(*(claim for _, claim in claims))
    assert {part.op for part in parts} == operations()
    assert {part.data for part in parts if part.op == "law"} == set(FAMILIES)


def test_a_contradiction_is_cut_down_to_its_cause():
    assert set(contradiction([X > 0, Y > 0, X < Y, X < 5, Y < 0])) in ({Y > 0, Y < 0}, {X > 0, X < Y, Y < 0})
    assert contradiction([X > 0, X < Y]) == []
