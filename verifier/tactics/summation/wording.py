"""How the steps of this method read in a proof."""

from verifier.kernel.terms import Term
from verifier.kernel.theorem import Theorem
from verifier.tactics.symbolic.labels import labelled

WORDINGS = {
    "standard": "By the {name} series",
    "telescopes": "The terms are the differences of {primitive}",
    "reduces": "The terms are multiples of that sum's, plus the differences of {primitive}",
    "quotients": "The factors are the quotients of {primitive}",
    "binomial": "By the binomial theorem",
    "induction": "By induction on {n}",
    "recurrence": "By induction on {n}: {steps} is the same whether S is the sum or its value",
    "termwise": "Add the sums term by term",
    "cells": "Compare each term with the integrand over an interval of length 1",
    "ratio": "By the ratio test",
    "power": "Compare the terms with {power}",
    "alternating": "The terms alternate and vanish, and the means of neighbours are summable",
    "diverges": "The partial sums grow without bound",
    "partial": "The sum is a part of its series",
    "closed": "Put in the closed forms, which leaves:",
}


def noted(theorem: Theorem, wording: str, **blanks: Term | str) -> Theorem:
    return labelled(theorem, WORDINGS[wording], **blanks)
