"""The part of `recheck` that needs the ARQ model: the expansion of a conjecture into its cases."""

import json
from collections.abc import Sequence
from dataclasses import replace

from verifier.evidence.reading import read
from verifier.recheck import Case, Entry, Mismatch
from verifier.recheck.texts import require, require_statement
from verifier.result import Result, Verdict


def check_model(entry: Entry, cases: Sequence[Case], result: Result) -> Result:
    from verifier.arq.explore.restate import case_of, cases_of, fits

    expected = cases_of(entry["model"])
    conjecture = expected[0].conjecture
    require_statement(entry["statement"], conjecture.typed)
    note = entry.get("notes", {}).get("model", "")
    if " channel, " in note:  # and not an author's own note under that name
        require("model", note, conjecture.setting)
    for scope, certificate in cases:
        case = case_of(expected, scope)
        if case.statement != certificate.statement:
            raise Mismatch(f"its proof for {json.dumps(scope)} is not of that case of the conjecture")
        if not fits(case, certificate.point):
            raise Mismatch(f"its counterexample is not a design of the case {json.dumps(scope)}")
    scopes = [scope for scope, _ in cases]
    if repeated := [scope for scope in scopes if scopes.count(scope) > 1]:
        raise Mismatch(f"it has several proofs of the case {json.dumps(repeated[0])}")
    for case in expected:
        if case.scope not in scopes and result.verdict in (Verdict.PROVED, Verdict.VACUOUS):
            raise Mismatch(f"it has no proof of the case {json.dumps(case.scope)}")
    if conjecture.options.endless and not result.verdict.certified:  # its scope lists the M that are proved
        proved = [scope["retransmissions"][0] for scope, proof in cases if proof.verdict == Verdict.PROVED]
        require("scope", entry["scope"], expected[0].scope | ({"retransmissions": proved} if proved else {}))
    counts = (scope["retransmissions"] for scope, proof in cases if proof.verdict == Verdict.VACUOUS)
    empty = [str(count[0]) for count in counts if isinstance(count, list)]
    remarks = (f"The hypotheses never hold when M = {', '.join(empty)}.",) if empty else ()
    notes = {"model": conjecture.setting}
    return replace(result, statement=read(conjecture.typed), remarks=remarks, notes=notes)
