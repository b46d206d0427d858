"""Runs the verifier and its peers on any claim files, and compares what they decide and how fast.

The verifier runs as `verifier check`, witnesses included, and its proofs then go through `verifier recheck`.
Every claim has a hard time limit. One that cannot be read counts as not decided.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from typing import NamedTuple

import peers
from measuring import verifier

from verifier.claim import AnyClaim, Claim
from verifier.limits.workers import Pool
from verifier.loading import load_claims
from verifier.report.data import Unreadable

_DECIDED = ("proved", "refuted", "undefined", "vacuous")


class Problem(NamedTuple):
    id: str
    kind: str
    claim: AnyClaim | None  # None if it cannot be read


class Answer(NamedTuple):
    problem: Problem
    verdict: str
    seconds: float = 0.0

    @property
    def outcome(self) -> str:
        """It is "right", "wrong" or "open". Where `refuted` is expected, `undefined` is right too."""
        if self.verdict not in _DECIDED or self.problem.claim is None:
            return "open"
        claim = self.problem.claim
        expected = ["refuted", "undefined"] if claim.expect == "refuted" else [claim.expect]
        return "right" if self.verdict in getattr(claim, "notes", {}).get("accept", expected) else "wrong"


def problems_in(path: Path) -> list[Problem]:
    """A claim's kind is its `kind`, or else the name of its file."""
    errors: list[Unreadable] = []
    claims, kinds = load_claims([path], errors=errors), {}
    with suppress(OSError, ValueError, AttributeError):  # a claim that cannot be read still has a kind
        kinds = {
            table.get("id"): table.get("kind") for table in tomllib.loads(path.read_text()).get("claim", [])
        }
    named = [
        *((claim.id, claim) for claim in claims),
        *((error.id or error.message, None) for error in errors),
    ]
    return [
        Problem(name, str(getattr(claim, "notes", {}).get("kind") or kinds.get(name) or path.stem), claim)
        for name, claim in named
    ]


def run_verifier(path: Path, problems: list[Problem], timeout: float, jobs: int) -> tuple[list[Answer], bool]:
    """The answers, and whether every proof replays from its saved data."""
    chosen = [f"--only={problem.id}" for problem in problems if problem.claim]
    results, replayed = {}, True
    with tempfile.TemporaryDirectory() as folder:
        if chosen:
            command = verifier("check", path, *chosen, "--out", folder, "--timeout", timeout, "--jobs", jobs)
            checked = subprocess.run(command, capture_output=True, text=True, check=False)
            if not (report := Path(folder, "report.json")).exists():
                sys.exit(f"verifier check wrote no report: {checked.stderr}")
            results = {result["id"]: result for result in json.loads(report.read_bytes())["results"]}
        if any(result["verdict"] in _DECIDED for result in results.values()):
            replay = subprocess.run(
                verifier("recheck", folder, "--jobs", jobs), capture_output=True, text=True, check=False
            )
            if not (replayed := replay.returncode == 0):
                print(replay.stdout, replay.stderr)
    answers = []
    for problem in problems:
        result = results.get(problem.id, {"verdict": "unreadable", "seconds": 0.0})
        answers.append(
            Answer(problem, "crashed" if result.get("crashed") else result["verdict"], result["seconds"])
        )
    return answers, replayed


def run_peer(peer: str, problems: list[Problem], timeout: float, jobs: int) -> list[Answer]:
    import_module(peer)  # before the workers fork, so that no problem pays for it
    answers = [Answer(problem, "unknown") for problem in problems]
    # A peer is not asked whether a claim is defined, nor whether its hypotheses can hold.
    asked = {
        index: claim.statement
        for index, (_, _, claim) in enumerate(problems)
        if isinstance(claim, Claim) and claim.expect in ("proved", "refuted")
    }
    with Pool(lambda index: peers.ask(peer, asked[index]), jobs, timeout) as pool:
        for run in pool.run(asked):
            verdict = run.value if run.finished else "unknown"
            answers[run.index] = Answer(problems[run.index], verdict, min(run.seconds, timeout))
    return answers


def _own_cells(answers: Sequence[Answer]) -> list[object]:
    times = [1000 * answer.seconds for answer in answers if answer.outcome != "open"]
    right = sum(answer.outcome == "right" for answer in answers)
    share, speeds = (
        f"{len(times) / len(answers):.0%}",
        [f"{pick(times):.0f}" if times else "-" for pick in (median, max)],
    )
    return [len(answers), len(times), share, right, len(times) - right, *speeds]


def _peer_cells(own: Sequence[Answer], theirs: Sequence[Answer]) -> list[object]:
    """The ratio is the median of the verifier's time over the peer's, on the claims that both get right."""
    ratios = [
        a.seconds / b.seconds for a, b in zip(own, theirs, strict=True) if a.outcome == b.outcome == "right"
    ]
    counts = [sum(answer.outcome == outcome for answer in theirs) for outcome in ("right", "wrong", "open")]
    return [*counts, f"{median(ratios):.2f}" if ratios else "-"]


def show(own: list[Answer], others: dict[str, list[Answer]]) -> None:
    header = ["kind", "claims", "decided", "share", "right", "WRONG", "median ms", "slowest ms"]
    header += [cell for peer in others for cell in (f"{peer}: right", "wrong", "no answer", "time ratio")]
    kinds = {kind: [kind] for kind in sorted({answer.problem.kind for answer in own})}
    table: list[Sequence[object]] = [header]
    for title, wanted in [*kinds.items(), *([("all", list(kinds))] if len(kinds) > 1 else [])]:
        ours, *rest = (
            [a for a in answers if a.problem.kind in wanted] for answers in (own, *others.values())
        )
        table.append([title, *_own_cells(ours), *(cell for part in rest for cell in _peer_cells(ours, part))])
    widths = [max(len(str(cell)) for cell in column) for column in zip(*table, strict=True)]
    for title, *cells in table:
        print(f"{title!s:<{widths[0]}}", *(f"{c!s:>{w + 1}}" for c, w in zip(cells, widths[1:], strict=True)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, default=[Path(__file__).with_name("problems.toml")])
    parser.add_argument("--timeout", type=float, default=10, help="seconds for each claim")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--kind", nargs="+", action="extend", help="only the claims of these kinds")
    parser.add_argument(
        "--only", nargs="+", action="extend", metavar="ID", help="only these ids; * matches any text"
    )
    parser.add_argument("--peers", nargs="+", choices=peers.PEERS, default=["sympy"])
    parser.add_argument("--alone", action="store_const", const=[], dest="peers", help="run no peer")
    parser.add_argument("--times", action="store_true", help="list every claim, with its time")
    options = parser.parse_args()
    own: list[Answer] = []
    others: dict[str, list[Answer]] = {peer: [] for peer in options.peers}
    if missing := [peer for peer in others if not find_spec(peer)]:
        parser.error(f"{missing[0]} is not installed")
    replayed = True
    for path in options.files:
        problems = [
            problem
            for problem in problems_in(path)
            if problem.kind in (options.kind or [problem.kind])
            and any(fnmatchcase(problem.id, pattern) for pattern in options.only or ["*"])
        ]
        answers, replays = run_verifier(path, problems, options.timeout, options.jobs)
        own, replayed = own + answers, replayed and replays
        for peer, theirs in others.items():
            theirs += run_peer(peer, problems, options.timeout, options.jobs)
    if not own:
        parser.error("no claim is of that kind and has such an id")
    show(own, others)
    print(f"\nrecheck: {'every proof replays' if replayed else 'FAILED'}")
    for name, answers in {"verifier": own, **others}.items():
        for answer in answers:
            if answer.outcome == "wrong" or (answers is own and (answer.outcome == "open" or options.times)):
                outcome, (claim, kind, _) = answer.outcome.replace("wrong", "WRONG"), answer.problem
                print(
                    f"{name}, {outcome}: {claim} ({kind}): {answer.verdict}, {1000 * answer.seconds:.0f} ms"
                )
    return int(not replayed or any(answer.outcome == "wrong" for answer in own))


if __name__ == "__main__":
    sys.exit(main())
