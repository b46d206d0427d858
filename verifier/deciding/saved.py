"""Finds the proofs that earlier runs saved, by their statements, and replays them.

Anyone may have written a file, so it only proposes steps: the kernel's certificate is all that is kept of it.
"""

from __future__ import annotations

import hashlib
import json
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from verifier.errors import VerifierError
from verifier.evidence import replay
from verifier.kernel.certificate import Certificate, Statement
from verifier.limits.budget import patience
from verifier.limits.settings import SavedProof, Settings
from verifier.limits.workers import post
from verifier.recheck.files import certificate_in, proof_in
from verifier.report.wording import REPLAYED
from verifier.result import Result, Verdict

UNSETTLED = Result("", Verdict.UNKNOWN, None)  # stands while a replay is under way; no claim has this id
_MOST_SHARED = 200_000  # steps, kept so that the next proof need not replay a common lemma
_MALFORMED = (VerifierError, OSError, AttributeError, LookupError, TypeError, ValueError)
_shared: replay.Replayed = {}


class Unusable(VerifierError):
    """No proof that is filed under a statement proves anything of it."""


def saved_in(*folders: Path) -> dict[str, list[SavedProof]]:
    """The files in each folder's proofs/, by the key of the statement that they say they are about."""
    found = defaultdict(list)
    for path in (path for folder in folders for path in sorted(folder.absolute().glob("proofs/*.json"))):
        with suppress(*_MALFORMED):
            data = _read(path)
            numbers = [place["term"] for place in (*data["given"], data["show"])]
            proof = SavedProof(
                path,
                path.stat().st_mtime,
                data["claim"],
                data["verdict"],
                dict(data["scope"]),
                data.get("author"),
            )
            found[_key(numbers, data["terms"])].append(proof)
    return dict(found)


def proofs_of(statement: Statement, claim_id: str, settings: Settings) -> list[SavedProof]:
    """The saved proofs that may be of this statement, with the claim's own and the newest first."""
    if not settings.saved:
        return []
    table = replay.TermTable()
    key = _key([table.number(part) for part in (*statement.given, statement.show)], table.rows)
    return sorted(settings.saved.get(key, ()), key=lambda proof: (proof.claim != claim_id, -proof.written))


def replayed(
    proofs: Sequence[SavedProof], statement: Statement, settings: Settings
) -> tuple[SavedProof, Certificate]:
    """The first that the kernel accepts for the statement. The caller describes it, and then posts again."""
    post(UNSETTLED)
    if len(_shared) > _MOST_SHARED:
        _shared.clear()
    for proof in proofs:
        with suppress(*_MALFORMED), patience(settings.timeout):
            certificate = certificate_in(_read(proof.path), partial(replay.load, replayed=_shared))
            if certificate.statement == statement:
                return proof, certificate
    raise Unusable


def as_replayed(result: Result) -> Result:
    evidence = tuple(replace(part, replayed=True) for part in result.evidence)
    return replace(result, evidence=evidence, remarks=(REPLAYED, *result.remarks))


def _read(path: Path) -> Any:
    return proof_in(path.parent.parent, f"proofs/{path.name}")


def _key(numbers: list[int], rows: list[Any]) -> str:
    """A proof file numbers the statement's terms before any other."""
    return hashlib.sha256(json.dumps([numbers, rows[: max(numbers) + 1]]).encode()).hexdigest()
