"""What `Any` assumes is read as the statement is, and is not passed over in silence."""

import pytest

from verifier import Claim, prove
from verifier.kernel.definedness import existence, holds
from verifier.kernel.terms import subterms
from verifier.syntax import parse


@pytest.mark.parametrize("guard", ["Limit(1/x**2, x, 0) > 0", "Limit(1/x**2, x, 0) == oo"])
@pytest.mark.parametrize("form", ["Implies({}, E[X] > a)", "Exists(a, {} and E[X] > a)"])
def test_a_guard_on_an_expectation_may_have_an_infinite_limit(form, guard):
    assumed = existence(Claim("c", form.format(guard), random="X ~ Any").statement.show)
    assert assumed.op == "implies"
    assert assumed.args[0] in subterms(holds(parse(guard))) and assumed.args[0] is not parse(guard)


@pytest.mark.parametrize(("show", "warned"), [("E[X**2/Y] >= 0", True), ("E[X**2*Y] >= 0", False)])
def test_a_proof_says_when_a_named_law_may_leave_no_expectation(show, warned):
    result = prove(show, random=["X ~ Any", "Y ~ Exponential(1)"], timeout=60)
    assert result.verdict == "proved"
    assert any("`Any` assumes" in remark for remark in result.remarks) == warned
