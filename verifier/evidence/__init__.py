"""Describes a kernel certificate as plain data. `recheck` describes a replayed one in the same way."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from verifier.evidence import replay
from verifier.evidence.links import broken_links, described
from verifier.evidence.points import exhibited
from verifier.evidence.reading import read, written
from verifier.evidence.sides import compared_values, undefined_term
from verifier.evidence.steps import claims_cited, outline
from verifier.kernel.certificate import Certificate
from verifier.result import Evidence, Side, Verdict
from verifier.syntax import point_to_text

__all__ = ["describe"]


def describe(
    certificate: Certificate,
    claim_id: str,
    scope: Mapping[str, Any],
    keep: bool,
    only_own: bool = False,
    author: str = "",
) -> Evidence:
    """`scope` is what this certificate covers, and `keep` whether to save it.

    With `only_own`, the counterexample leaves out any variable that the statement does not have.
    `author` is the fingerprint of the hint or written proof that the certificate stands for.
    """
    statement, point, verdict = certificate.statement, certificate.point, Verdict(certificate.verdict)
    distinct = {
        (step.rule, step.hypotheses, step.conclusion) for step in replay.steps_of(certificate.theorem)
    }
    steps, lemmas = outline(certificate.theorem, statement, claim_id)
    link = next(broken_links(certificate), None) if only_own else None  # a model's links are not its user's
    seen = exhibited(certificate)
    broken = seen.show if link is None or seen is not statement else link
    values = compared_values(broken, point, certificate.theorem) if verdict is Verdict.REFUTED else []
    no_value = undefined_term(seen.show, point) if verdict is Verdict.UNDEFINED else None
    shown = {
        v: value for v, value in point.items() if not only_own or v in (*statement.variables, *seen.variables)
    }
    counterexample = point_to_text(shown, (*statement.given, statement.show))
    return Evidence(
        verdict,
        read(statement),
        dict(scope),
        trusts=tuple(sorted(certificate.theorem.trusts)),
        counterexample=counterexample if verdict in (Verdict.REFUTED, Verdict.UNDEFINED) else None,
        sides=tuple(Side(written(term, statement), value) for term, value in values),
        undefined_term=None if no_value is None else written(no_value, statement),
        steps=steps,
        lemmas=lemmas,
        uses=claims_cited(certificate.theorem, claim_id),
        size=len(distinct),
        saved=_saved(certificate, claim_id, scope, author) if keep else b"",
        link=None if link is None else described(statement, link, certificate.verdict),
    )


def _saved(certificate: Certificate, claim_id: str, scope: Mapping[str, Any], author: str) -> bytes:
    data = {"claim": claim_id, "scope": dict(scope), "author": author, **replay.dump(certificate)}
    return json.dumps(data, separators=(",", ":")).encode() + b"\n"
