"""The cost of a claim's witnesses, beside evaluating as many points one by one in mpmath."""

import time

from verifier.arq.model import Link, failure
from verifier.arq.scenarios import designs
from verifier.kernel.certificate import Statement
from verifier.limits.budget import Budget
from verifier.numeric import drawing, precise
from verifier.numeric.sampling import Sampler
from verifier.numeric.witnesses import gather
from verifier.syntax import parse

BASELINE_POINTS = 20


def compare(name: str, statement: Statement, in_model: bool) -> None:
    scenarios = designs(statement) if in_model else None
    gather(statement, 1, Budget.of(60), scenarios)  # so that imports are not counted
    start = time.process_time()
    count = gather(statement, 0, Budget.of(60), scenarios).count
    batched = time.process_time() - start

    if scenarios is None:
        points = list(map(Sampler(statement, 0).draw(BASELINE_POINTS).point, range(BASELINE_POINTS)))
    else:
        points = drawing.draw(scenarios, 0, BASELINE_POINTS)
    start = time.process_time()
    for point in points:
        precise.judge(statement.show, point, accept_ties=True)
    scalar = (time.process_time() - start) / len(points) * count
    print(f"{name:<22}{count:>10}{batched:>10.3f}{scalar:>12.3f}{scalar / batched:>8.1f}")


def main() -> None:
    print(f"{'claim':<22}{'witnesses':>10}{'gather s':>10}{'mpmath s':>12}{'ratio':>8}")
    compare("log(1 + x) <= x", Statement((parse("x > -1"),), parse("log(1 + x) <= x")), False)
    for channel in ("long", "short"):
        inr, rtd = (Link(failure(protocol, channel), protocol).outage for protocol in ("inr", "rtd"))
        compare(f"outage, {channel} channel", Statement((), inr <= rtd), True)


if __name__ == "__main__":
    main()
