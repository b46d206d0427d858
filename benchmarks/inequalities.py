"""Runs the verifier, Z3 and cvc5 on the same claim files, and compares what they decide and how fast.

The verifier runs as `verifier check`, witnesses included, and its proofs then go through `verifier recheck`.
A problem that is not decided counts for the time that was spent on it, up to the limit.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from typing import NamedTuple

import peers
from measuring import measure, verifier

from verifier.claim import Claim
from verifier.limits.workers import Pool
from verifier.loading import load_claims

COLD_START = verifier("prove", "log(1+x) <= x", "--given", "x > -1")


class Answer(NamedTuple):
    id: str
    outcome: str  # "right", "wrong" or "open"
    seconds: float


def run_verifier(path: Path, claims: list[Claim], timeout: float, jobs: int) -> tuple[list[Answer], bool]:
    """The answers, and whether every proof replays."""
    with tempfile.TemporaryDirectory() as folder:
        command = verifier("check", path, "--out", folder, "--timeout", timeout, "--jobs", jobs)
        subprocess.run(command, capture_output=True, check=False)
        results = {r["id"]: r for r in json.loads(Path(folder, "report.json").read_bytes())["results"]}
        replayed = subprocess.run(verifier("recheck", folder), capture_output=True, check=False)
    answers = []
    for claim in claims:
        verdict, seconds = results[claim.id]["verdict"], results[claim.id]["seconds"]
        outcome = "open" if verdict in ("supported", "unknown") else _judged(verdict == claim.expect)
        answers.append(Answer(claim.id, outcome, seconds))
    return answers, replayed.returncode == 0


def run_peer(solver: str, claims: list[Claim], timeout: float, jobs: int) -> list[Answer]:
    import_module(solver)  # before the workers fork, so that no problem pays for it
    answers = []
    with Pool(lambda index: peers.ask(solver, claims[index].statement), jobs, timeout) as pool:
        for run in pool.run(range(len(claims))):
            claim = claims[run.index]
            silent = not run.finished or run.value == "unknown" or claim.expect == "undefined"
            outcome = "open" if silent else _judged((run.value == "refuted") == (claim.expect == "refuted"))
            answers.append(Answer(claim.id, outcome, min(run.seconds, timeout)))
    return answers


def _judged(right: bool) -> str:
    return "right" if right else "wrong"


def show(title: str, table: dict[str, list[Answer]]) -> None:
    own = sum(answer.seconds for answer in table["verifier"])
    print(f"\n{title}: {len(table['verifier'])} problems")
    print(f"{'':<10}{'decided':>9}{'wrong':>7}{'median ms':>11}{'total s':>9}{'verifier / this':>17}")
    for name, answers in table.items():
        times = [answer.seconds for answer in answers if answer.outcome == "right"]
        wrong, total = sum(a.outcome == "wrong" for a in answers), sum(a.seconds for a in answers)
        middle = f"{1000 * median(times):.0f}" if times else "-"
        print(f"{name:<10}{len(times):>9}{wrong:>7}{middle:>11}{total:>9.1f}{own / total:>17.2f}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, default=[Path(__file__).with_name("problems.toml")])
    parser.add_argument("--timeout", type=float, default=10, help="seconds for each problem")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--alone", action="store_true", help="leave out Z3 and cvc5")
    options = parser.parse_args()
    solvers = [] if options.alone else [solver for solver in peers.SOLVERS if find_spec(solver)]
    whole: dict[str, list[Answer]] = {name: [] for name in ("verifier", *solvers)}
    sound = True
    for path in options.files:
        claims = [claim for claim in load_claims([path]) if isinstance(claim, Claim)]
        answers, replayed = run_verifier(path, claims, options.timeout, options.jobs)
        table = {"verifier": answers}
        table |= {solver: run_peer(solver, claims, options.timeout, options.jobs) for solver in solvers}
        show(path.name, table)
        print(f"recheck: {'every proof replays' if replayed else 'FAILED'}")
        for answer in answers:
            if answer.outcome != "right":
                print(f"verifier, {answer.outcome}: {answer.id}")
        sound = sound and replayed and all(answer.outcome != "wrong" for answer in answers)
        for name, part in table.items():
            whole[name] += part
    if len(options.files) > 1:
        show("All", whole)
    cold, bare = (
        median(measure(c).seconds for _ in range(5)) for c in (COLD_START, [sys.executable, "-c", ""])
    )
    print(f"\nverifier prove, from cold: {cold:.2f} s, which is {cold / bare:.0f} times a bare Python")
    return int(not sound)


if __name__ == "__main__":
    sys.exit(main())
