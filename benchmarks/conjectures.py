"""Decides files of conjectures and replays the proofs; then times Bernstein against Z3 on one goal."""

import argparse
import sys
import time
from pathlib import Path
from statistics import median

from claim_files import problems_in, run_verifier

from verifier.arq.model import Link, R, p_ack
from verifier.claim import AnyClaim
from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.terms import ONE, ZERO, num
from verifier.language import Table, reals
from verifier.limits.budget import Budget
from verifier.limits.workers import Pool
from verifier.result import Verdict
from verifier.tactics.bernstein import by_bernstein


def against_z3(count: int, timeout: float) -> str:
    """If no NACK is misread, delay-limited throughput is at least long-term, for any falling a(m)."""
    a = [ONE, *reals(" ".join(f"a{m}" for m in range(1, count + 2)))]
    link = Link(Table(a, start=0), p_ack=p_ack, p_nack=ZERO, retransmissions=num(count))
    goal = unrolled(link.delay_limited_throughput >= link.long_term_throughput)
    falling = [later <= earlier for earlier, later in zip(a, [*a[1:], ZERO], strict=True)]
    facts = tuple(map(assume, [R > 0, p_ack >= 0, p_ack <= 1, *falling]))
    methods = [lambda: by_bernstein(goal, facts, Budget.of(timeout)), lambda: arithmetic(goal, facts, "real")]

    def timed(index: int) -> float | None:
        arithmetic(R + 1 > R)  # loads Z3, which both use
        start = time.perf_counter()
        return methods[index]() and time.perf_counter() - start

    with Pool(timed, 1, timeout) as pool:
        ours, theirs = (run.value if run.finished else None for run in pool.run(range(2)))
    if ours is None:
        return f"M = {count}: Bernstein found no proof"
    baseline = f"{theirs / ours:.2f} times that" if theirs else f"no proof in {timeout / ours:.0f} times that"
    return f"M = {count}: Bernstein {1000 * ours:.0f} ms; Z3 alone, {baseline}"


def _wanted(claim: AnyClaim | None) -> str:
    return "right" if claim is None or Verdict(claim.expect).certified else "open"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, default=[Path(__file__).with_suffix(".toml")])
    parser.add_argument("--timeout", type=float, default=60, help="seconds for each conjecture")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    sound = True
    for path in options.files:
        answers, replayed = run_verifier(path, problems_in(path), options.timeout, options.jobs)
        times = [answer.seconds for answer in answers]
        missed = [answer for answer in answers if answer.outcome != _wanted(answer.problem.claim)]
        print(f"{path.name}: {len(answers) - len(missed)} of {len(answers)} as expected")
        print(f"seconds: median {median(times):.2f}, slowest {max(times):.1f}")
        print(f"recheck: {'every proof replays' if replayed else 'FAILED'}")
        for answer in missed:
            print(f"{answer.outcome}: {answer.problem.id}")
        sound = sound and replayed and all(answer.outcome != "wrong" for answer in answers)
    for count in (2, 4, 6):
        print(against_z3(count, timeout=10))
    return int(not sound)


if __name__ == "__main__":
    sys.exit(main())
