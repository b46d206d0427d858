"""The part of `recheck` that needs the ARQ model: scopes, and the expansion of a conjecture."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any

from verifier.arq.model import M
from verifier.kernel.certificate import Statement
from verifier.kernel.terms import LAW, Term, subterms
from verifier.recheck import Case, Entry, Mismatch


def check_model(entry: Entry, cases: Sequence[Case]) -> None:
    for scope, certificate in cases:
        if certificate.verdict == "proved":
            _check_scope(scope, certificate.statement)
    if entry.get("model") and cases:
        _check_expansion(entry, cases)


def _check_scope(scope: Mapping[str, Any], statement: Statement) -> None:
    if scope.get("retransmissions") == "all" and any(map(_caps_m, _hypotheses(statement))):
        raise Mismatch("its scope is every M, but a hypothesis bounds M")
    laws = {term.op for term in subterms(*statement.given, statement.show) if term.sort == LAW}
    if scope.get("fading") == "any" and laws and "var" not in laws:
        raise Mismatch("its scope is any fading law, but its statement names the law")


def _check_expansion(entry: Entry, cases: Sequence[Case]) -> None:
    from verifier.arq.explore.restate import headline, restate

    if headline(entry["model"]).to_json() != entry["statement"]:
        raise Mismatch("its statement is not the conjecture that its model records")
    for scope, certificate in cases:
        if restate(entry["model"], scope) != certificate.statement:
            raise Mismatch(f"its proof for {json.dumps(scope)} is not of that case of the conjecture")


def _hypotheses(statement: Statement) -> list[Term]:
    return [part for given in statement.given for part in (given.args if given.op == "and" else [given])]


def _caps_m(hypothesis: Term) -> bool:
    orders = {"lt": [1], "le": [1], "gt": [-1], "ge": [-1], "eq": [1, -1]}.get(hypothesis.op, [])
    return any(low is M and not high.free for low, high in (hypothesis.args[::order] for order in orders))
