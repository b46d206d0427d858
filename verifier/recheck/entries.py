"""Holds one result of report.json against its replayed certificates."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from verifier.evidence import describe
from verifier.evidence.coverage import scope_of
from verifier.evidence.links import broken_links
from verifier.evidence.points import exhibited
from verifier.evidence.sides import compared_values, filled_with_zero, undefined_term
from verifier.evidence.steps import PossibleStep, claims_cited, outline, possible_steps
from verifier.kernel.certificate import Certificate, Statement
from verifier.kernel.theorem import Theorem
from verifier.recheck.files import Entry
from verifier.recheck.texts import (
    Mismatch,
    is_bystander,
    mismatch,
    require,
    require_point,
    require_statement,
    says,
    says_alike,
)
from verifier.result import Evidence, Result, Step, Verdict

Case = tuple[Mapping[str, Any], Certificate]  # a replayed certificate, with the scope claimed for it
_AGAINST = (Verdict.REFUTED, Verdict.UNDEFINED)


def confirmed(entry: Entry, cases: Sequence[Case], saved: Mapping[Theorem, Theorem]) -> Result:
    """The result as its certificates give it, if `entry` says the same.

    `saved` gives, for the theorem of a migrated proof, the one in its file, whose steps the report tells.
    """
    verdict, in_model = Verdict(entry["verdict"]), bool(entry.get("model"))
    evidence = tuple(describe(proof, entry["id"], scope, False, not in_model) for scope, proof in cases)
    _require_verdict(verdict, [part.verdict for part in evidence], in_model)
    trusts, uses = set[str](), list[str]()
    for listed, (_, certificate), part in zip(entry["certificates"], cases, evidence, strict=True):
        require("verdict", listed["verdict"], certificate.verdict)
        require_statement(listed.get("statement", entry["statement"]), certificate.statement)
        if not in_model and "statement" in listed:
            require("statement", entry["statement"], listed["statement"])
        theorem, steps = saved.get(certificate.theorem, certificate.theorem), part.steps
        if theorem is not certificate.theorem:
            steps, _ = outline(theorem, certificate.statement, entry["id"])
        _require_steps(listed["steps"], steps, theorem, certificate.statement, entry["id"])
        trusts.update(theorem.trusts)
        uses += claims_cited(theorem, entry["id"])
    require("trusts", entry["trusts"], sorted(trusts))
    require("uses", entry.get("uses", []), list(dict.fromkeys(uses)))
    result = Result(entry["id"], verdict, evidence[0].statement if evidence else None, evidence=evidence)
    if verdict in _AGAINST:
        _require_counterexample(entry, cases[0][1], evidence[0], in_model)
        result = replace(result, cautions=tuple(filled_with_zero(cases[0][1].statement, cases[0][1].point)))
    else:
        for name in ("counterexample", "sides", "undefined_term"):
            require(name, entry.get(name), None)
    if not verdict.certified:
        return result
    _require_links(entry.get("links", []), cases[0][1])
    require("scope", entry["scope"], _joined(evidence))
    scope = entry["scope"] if in_model else scope_of(cases[0][1].statement, entry["scope"])
    if verdict is Verdict.PROVED:  # any other verdict claims nothing for the whole of its scope
        require("scope", entry["scope"], scope)
    return replace(result, scope=scope)


def _require_verdict(verdict: Verdict, cases: Sequence[Verdict], in_model: bool) -> None:
    if verdict.certified and not cases:
        raise Mismatch(f"it is reported as {verdict}, with no proof")
    # A conjecture may have cases that are vacuous, and if it is open, cases that are proved.
    splits = in_model and verdict not in _AGAINST
    allowed = {Verdict.VACUOUS, verdict if verdict.certified else Verdict.PROVED} if splits else {verdict}
    if not allowed.issuperset(cases) or (verdict.certified and verdict not in cases):
        raise Mismatch(f"it is reported as {verdict}, but its proofs show {', '.join(sorted(set(cases)))}")
    if len(cases) > 1 and not splits:
        raise Mismatch("it has several proofs, but nothing splits it into cases")


def _require_steps(
    listed: Sequence[Entry], steps: Sequence[Step], theorem: Theorem, statement: Statement, claim_id: str
) -> None:
    """Each step must be one of the proof's. Which are told, their tidying and our own wording may differ."""
    told, possible = [step.to_json() for step in steps], possible_steps(theorem, statement, claim_id)
    labels, lines = {p.name for p in possible}, [line for own in told for line in own.get("where", ())]

    def retells(step: Entry, own: Entry) -> bool:
        reworded = own["kind"] == "step" and own["text"] not in labels
        return (
            step["kind"] == own["kind"]
            and (reworded or step["text"] == own["text"])
            and all(line in lines for line in step.get("where", ()))
            and all(says_alike(step.get(key), own.get(key), statement) for key in ("formula", "given"))
        )

    def quotes(step: Entry, own: PossibleStep) -> bool:
        formula = step["formula"]
        return (
            step["kind"] == own.kind
            and own.name in (None, step["text"])
            and not step.keys() & {"given", "where"}
            and (formula is None or (own.formula is not None and says(formula, own.formula, own.among)))
        )

    for step in (step for step in listed if step not in told):
        if not (any(quotes(step, own) for own in possible) or any(retells(step, own) for own in told)):
            raise Mismatch(f"its proof has no step {json.dumps(step)[:300]}")


def _require_links(told: Sequence[Entry], certificate: Certificate) -> None:
    """A report need not name a broken link. Any that it names must be one."""
    statement = certificate.statement
    for link in told:
        require("status of a link", link["status"], certificate.verdict)
        if not any(
            link["number"] == statement.show.args.index(broken) + 1
            and says(link["formula"], broken, statement)
            for broken in broken_links(certificate)
        ):
            raise Mismatch(f"its proof does not break the link {json.dumps(link)[:300]}")


def _require_counterexample(
    entry: Entry, certificate: Certificate, evidence: Evidence, in_model: bool
) -> None:
    statement, point = certificate.statement, certificate.point
    seen = exhibited(certificate)
    own = {v: value for v, value in point.items() if in_model or v in (*statement.variables, *seen.variables)}
    if len(entry["counterexample"]) > len(evidence.counterexample or ()):
        own |= {v: value for v, value in point.items() if is_bystander(v, statement)}
    require_point(entry["counterexample"], own, statement)
    refuted = certificate.verdict == Verdict.REFUTED
    told = [{"term": side.formula.text, "value": side.value} for side in evidence.sides]
    others = [side for side in entry.get("sides", []) if side not in told]
    values = compared_values(seen.show, point, certificate.theorem) if refuted and others else []
    for side in others:
        if not any(side["value"] == value and says(side["term"], term, statement) for term, value in values):
            raise mismatch("side", side, [value for _, value in values])
    shown, term = entry.get("undefined_term"), None if refuted else undefined_term(seen.show, point)
    if shown is not None and (term is None or not says(shown, term, statement)):
        raise Mismatch(f"its proof does not show that {json.dumps(shown)[:300]} has no value")


def _joined(evidence: Sequence[Evidence]) -> dict[str, Any] | None:
    """What several cases cover together: they may differ in one list, and in nothing else."""
    scopes = [part.scope for part in evidence]
    first = scopes[0]
    varying = [name for name in first if any(scope.get(name) != first[name] for scope in scopes)]
    if len(varying) > 1 or any(scope.keys() != first.keys() for scope in scopes):
        return None
    return {**first, **{name: [item for scope in scopes for item in scope[name]] for name in varying}}
