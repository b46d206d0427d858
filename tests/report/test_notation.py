"""Formulas in a source's own symbols, and formulas among words."""

import pytest

from verifier.arq.lemmas.setting import a, link
from verifier.arq.model import m, pb, rates
from verifier.arq.notation import NOTATION
from verifier.evidence.reading import read
from verifier.language import reals
from verifier.loading import paper_claims
from verifier.report.notation import shared_definitions
from verifier.report.phrases import phrases
from verifier.result import Formula, Reading
from verifier.syntax import definitions, to_latex, to_text

rtd = link("rtd", "short")


@pytest.mark.parametrize(
    ("term", "text", "latex"),
    [
        (rtd.stops(m - 1), "Pr(A_(m - 1))^RTD,short", r"\mathrm{Pr}(A_{m - 1})^{\mathrm{RTD,short}}"),
        (a(m) + pb**2, "alpha_m + p_b**2", r"\alpha_{m} + p_{\mathrm{b}}^{2}"),
        (rates(m) ** 2, "(R^(m))**2", "(R^{(m)})^{2}"),
        (reals("a")[0] + reals("eta_LT")[0], "a + eta_LT", r"a + \eta_{\mathrm{LT}}"),
    ],
)
def test_the_papers_symbols(term, text, latex):
    assert NOTATION.shown(Formula(to_text(term), to_latex(term))) == Formula(text, latex)


def test_no_two_names_of_a_claim_get_one_symbol():
    for claim in paper_claims():
        names = {v.name for v in claim.statement.variables} | {d.name for d in definitions(claim.show)}
        assert not {"rate", "rates"} <= names and not names & {"alpha", "tau", "xi", "phi", "p_b"}, claim.id


def test_no_variable_of_a_claim_is_shown_as_a_metric():
    for v in {v for claim in paper_claims() for v in claim.statement.variables} - {pb}:
        plain = Formula(to_text(v), to_latex(v))
        assert NOTATION.shown(plain) == plain or v.name.startswith("P"), v.name
        assert NOTATION.shown(plain).text == plain.text


def test_only_the_models_own_definitions_are_left_to_the_notation():
    slow = link("rtd", "long", rate=reals("r")[0]).long_term_throughput
    kept = [d.name for d in definitions(slow) if not NOTATION.defines(Formula(d.text, d.latex))]
    assert kept == ["uses_rtd", "a_rtd"]
    assert not NOTATION.defines(Formula("LT_rtd = delivered_rtd/uses", ""))
    theorem = next(claim for claim in paper_claims() if claim.id == "theorem-2")
    assert sum(not NOTATION.defines(line) for line in read(theorem.statement).where) == 3


def test_a_definition_is_not_shared_if_a_claim_has_the_name_free():
    line = Formula("snr = P/N", "")
    defined, free = Reading(Formula("snr > 0", ""), where=(line,)), Reading(Formula("snr < 1", ""))
    assert shared_definitions([defined] * 3) == [line]
    assert shared_definitions([*[defined] * 3, free]) == []


@pytest.mark.parametrize(
    ("sentence", "formulas"),
    [
        ("At x = 0, log(1 + x) - x/(1 + x) is 0", ["x = 0", "log(1 + x) - x/(1 + x)"]),
        ("So P[m] <= rate(m), for a positive y.", ["P[m] <= rate(m)", "y"]),
        ("By (23), INR's non-decreasing theorem-2 (long channel) <em>", []),
    ],
)
def test_formulas_are_found_among_words(sentence, formulas):
    parts = phrases(sentence)
    assert [part.text for part in parts if isinstance(part, Formula)] == formulas
    assert "".join(getattr(part, "text", part) for part in parts) == sentence
