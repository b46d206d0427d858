"""reports/ must say what the paper's claims say now."""

import json
from pathlib import Path

from verifier.evidence.coverage import scope_of
from verifier.evidence.reading import read
from verifier.loading import paper_claims

REPORT = Path(__file__).parent.parent / "reports" / "report.json"


def test_the_saved_report_has_the_current_statements_scopes_and_verdicts():
    """`pytest claims` shows that each claim gets its expected verdict, so that is the one to have saved."""
    current = {
        claim.id: (claim.expect, scope_of(claim.statement, claim.scope), read(claim.statement).to_json())
        for claim in paper_claims()
    }
    entries = json.loads(REPORT.read_text(encoding="utf-8"))["results"]
    saved = {entry["id"]: [entry["verdict"], entry["scope"], entry["statement"]] for entry in entries}
    assert saved == json.loads(json.dumps(current)), "renew it with `verifier check --out reports --figures`"


def test_the_readme_gives_each_statement_the_outcome_that_the_report_does():
    readme = (REPORT.parent.parent / "README.md").read_text(encoding="utf-8")
    summary = json.loads(REPORT.read_text(encoding="utf-8"))["summary"]
    for outcome in {row["outcome"] for row in summary["statements"]}:
        names = ", ".join(row["name"] for row in summary["statements"] if row["outcome"] == outcome)
        assert f"| {outcome} | {names} |" in readme
    for kind in ("claims", "variants"):
        counts = ", ".join(f"{count} {verdict}" for verdict, count in summary[kind].items())
        assert f"{sum(summary[kind].values())} {kind}: {counts}." in readme
