"""Describes a kernel certificate as plain data. `recheck` describes a replayed one in the same way."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from verifier import sides
from verifier.kernel import replay
from verifier.kernel.certificate import Certificate, Statement
from verifier.kernel.theorem import Theorem
from verifier.reading import read, written
from verifier.result import Evidence, Side, Step, Verdict
from verifier.syntax import point_to_text

_LONGEST_STEP = 1500  # characters; a longer formula helps no reader


def describe(certificate: Certificate, claim_id: str, scope: Mapping[str, Any], keep: bool) -> Evidence:
    """`scope` is what this certificate covers, and `keep` whether to save it."""
    statement, point, verdict = certificate.statement, certificate.point, Verdict(certificate.verdict)
    everything = replay.steps_of(certificate.theorem)
    steps = tuple(dict.fromkeys(_labelled_steps(certificate, claim_id)))
    values = sides.compared_values(statement.show, point) if verdict is Verdict.REFUTED else []
    no_value = sides.undefined_term(statement.show, point) if verdict is Verdict.UNDEFINED else None
    return Evidence(
        verdict,
        read(statement),
        dict(scope),
        trusts=tuple(sorted(certificate.theorem.trusts)),
        counterexample=point_to_text(point) if verdict in (Verdict.REFUTED, Verdict.UNDEFINED) else None,
        sides=tuple(Side(written(term, statement), value) for term, value in values),
        undefined_term=None if no_value is None else written(no_value, statement),
        steps=steps or tuple(_summary(everything)),
        uses=tuple(dict.fromkeys(step.text for step in steps if step.kind == "claim")),
        size=len(everything),
        saved=_saved(certificate, claim_id, scope) if keep else b"",
    )


def _saved(certificate: Certificate, claim_id: str, scope: Mapping[str, Any]) -> bytes:
    data = {"claim": claim_id, "scope": dict(scope), **replay.dump(certificate)}
    return json.dumps(data, separators=(",", ":")).encode() + b"\n"


def _labelled_steps(certificate: Certificate, claim_id: str) -> Iterator[Step]:
    """The labels of a proof, premises first. A lemma or another claim is cited, and not opened."""
    seen: set[Theorem] = set()
    stack = [(certificate.theorem, False)]
    while stack:
        theorem, expanded = stack.pop()
        kind, text = theorem.args[1:] if theorem.rule == "label" else ("", "")
        if (kind, text) == ("claim", claim_id):
            kind = ""
        if expanded and kind:
            formula = None if kind == "claim" else written(theorem.conclusion, certificate.statement)
            yield Step(kind, text, formula if formula and len(formula.text) <= _LONGEST_STEP else None)
        elif not expanded and theorem not in seen:
            seen.add(theorem)
            stack.append((theorem, True))
            if kind not in ("lemma", "claim"):
                stack.extend((premise, False) for premise in reversed(theorem.premises))


def _summary(theorems: list[Theorem]) -> Iterator[Step]:
    """For a proof with no labels: the axioms that it starts from, and the rules that it applies."""
    axioms = {theorem.args[0]: theorem.conclusion for theorem in theorems if theorem.rule == "axiom"}
    for name, formula in axioms.items():
        yield Step("axiom", name, written(formula, Statement((), formula)))
    counts = Counter(theorem.rule for theorem in theorems if theorem.rule != "axiom")
    rules = ", ".join(f"{name} ({count})" for name, count in counts.most_common())
    yield Step("rules", f"By the kernel's rules {rules}.")
