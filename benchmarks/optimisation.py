"""The speed of the fast path and the optimiser, each beside plain SciPy in the same run.

    python benchmarks/optimisation.py [OPTIMA.jsonl] [--only batch search growth figures optima certified]

OPTIMA.jsonl has a best known value a line, with the keys objective, protocol, channel, fading,
retransmissions, pb, snr_db, fixed_rate, uniform and best. Times are processor time, except for the figures.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from scipy import integrate, special
from scipy import optimize as scipy_optimize

from verifier.arq.certified import Setting, Uncertifiable, brackets
from verifier.arq.fast import evaluate
from verifier.arq.model import METRICS
from verifier.arq.optimize import Problem, optimize, search
from verifier.evidence import replay
from verifier.limits.budget import Budget

LAW = "paper-nakagami:2"
LT, DL = "long_term_throughput", "delay_limited_throughput"
USUAL, WIDE = (0, 1), (-2, 2)  # the decades over which powers are drawn
KEYS = [
    "objective",
    "protocol",
    "channel",
    "fading",
    "retransmissions",
    "snr_db",
    "pb",
    "fixed_rate",
    "uniform",
]
GAP, TARGET_SECONDS = 1e-3, 30


def cdf(x: float) -> float:
    return special.gammainc(2, 2 * x * x)


def scalar_failure(channel: str, powers: list[float], rate: float) -> float:
    """INR's a(m) as one would first write it: a root for the long channel, nested integrals for the short."""
    powers = [power for power in powers if power > 0]
    if not powers:
        return 1.0
    alone = math.expm1(rate) / powers[0]
    if len(powers) == 1:
        return cdf(alone)
    if channel == "long":
        excess = lambda g: sum(math.log1p(g * power) for power in powers) - rate  # noqa: E731
        return cdf(scipy_optimize.brentq(excess, 0, 2 * alone))

    def integrand(g: float) -> float:
        rest = scalar_failure(channel, powers[1:], max(rate - math.log1p(g * powers[0]), 0))
        return 8 * g**3 * math.exp(-2 * g * g) * rest

    return integrate.quad(integrand, 0, min(alone, 6), epsabs=0, epsrel=1e-9)[0]


def scalar_model(channel: str, powers: list[float], rate: float, pb: float) -> dict[str, float]:
    """The six metrics of one INR design."""
    last, before, decoded, spent = len(powers), 1.0, 0.0, 0.0
    outage = delivered = per_packet = rounds = energy = load = 0.0
    for m, power in enumerate(powers, 1):
        failure, heard = scalar_failure(channel, powers[:m], rate), (1 - pb) ** (m - 1)
        decoded, before, spent = pb * decoded + heard * (before - failure), failure, spent + power
        won, lost = (decoded, heard * failure) if m == last else ((1 - pb) * decoded, pb * heard * failure)
        outage, delivered, per_packet = outage + lost, delivered + won, per_packet + won * rate / m
        stops = won + lost
        rounds, energy, load = rounds + m * stops, energy + spent * stops, load + min(m, last - 1) * stops
    return dict(
        zip(
            METRICS,
            (outage, rate * delivered / rounds, per_packet, energy / rounds, load, rounds),
            strict=True,
        )
    )


def timed(work: Callable, repeats: int = 1):
    """The least processor time of several runs, and the result."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def designs(count: int, retransmissions: int, decades: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
    generator = np.random.default_rng(0)
    powers = 10 ** generator.uniform(*decades, (count, retransmissions + 1))
    return powers, generator.uniform(0.5, 2.5, count)


def batch_time(
    channel: str, m: int, count: int, decades: tuple[int, int] = USUAL
) -> tuple[float, np.ndarray]:
    powers, rates = designs(count, m, decades)
    seconds, found = timed(lambda: evaluate("inr", channel, LAW, powers, rate=rates, pb=0.1), 3)
    return seconds / count, found.outage


def batch() -> None:
    print("INR designs in batches, beside a scalar brentq or quad model (target: 100 times)")
    for m in (1, 2, 4):
        compare("long", m, 50_000, 500, USUAL)
    for m, count, few in ((1, 20_000, 200), (2, 1000, 20), (3, 500, 2)):
        compare("short", m, count, few, USUAL)
    print("The same with powers from -20 to 20 dB, not 0 to 10: very weak rounds need the slower methods")
    for channel, m, count, few in (("long", 4, 50_000, 500), ("short", 1, 5000, 200), ("short", 2, 300, 20)):
        compare(channel, m, count, few, WIDE)


def compare(channel: str, m: int, count: int, few: int, decades: tuple[int, int]) -> None:
    """The scalar model gets only the first `few` of the `count` designs."""
    ours, outage = batch_time(channel, m, count, decades)
    pairs = list(zip(*(part[:few].tolist() for part in designs(count, m, decades)), strict=True))
    theirs, found = timed(lambda: [scalar_model(channel, *pair, 0.1)["outage"] for pair in pairs], 2)
    print(
        f"  {channel:<5} M = {m}: {ours * 1e6:9.2f} us against {theirs / few * 1e6:11.1f} us "
        f"a design, {theirs / few / ours:6.0f} times; "
        f"outages differ by {np.abs(outage[:few] / found - 1).max():.0e}"
    )


def differential_evolution(problem: Problem) -> float:
    """SciPy's defaults, but for a tolerance that can reach 1e-5. The budget is its constraint."""
    sign, free = 1 if problem.objective == "outage" else -1, problem.rate is None
    seen: dict[bytes, dict[str, float]] = {}  # so that the objective and the constraint share one evaluation

    def metrics(x: np.ndarray) -> dict[str, float]:
        if x.tobytes() not in seen:
            powers = (problem.budget * np.exp(x[free:])).tolist()
            seen[x.tobytes()] = scalar_model(
                problem.channel, powers, x[0] if free else problem.rate, problem.pb
            )
        return seen[x.tobytes()]

    found = scipy_optimize.differential_evolution(
        lambda x: sign * math.log(max(metrics(x)[problem.objective], 1e-300)),
        [(0.05, 8)] * free + [(-5, 5)] * (problem.retransmissions + 1),
        constraints=scipy_optimize.NonlinearConstraint(
            lambda x: metrics(x)["average_power"], 0, problem.budget
        ),
        tol=0,
        atol=1e-5,
        polish=False,
        seed=0,
    )
    return math.exp(sign * found.fun)


def searching() -> None:
    print("The optimiser, beside differential_evolution on the scalar model (target: 10 times, and as good)")
    problems = [
        Problem(LT, "inr", "long", LAW, 1, 0, pb=0.2),
        Problem(DL, "inr", "long", LAW, 2, 10, pb=0.04),
        Problem("outage", "inr", "long", LAW, 2, 5, pb=0.01, rate=0.4),
        Problem(LT, "inr", "long", LAW, 4, 10, pb=0.05),
        Problem(LT, "inr", "short", LAW, 1, 0, pb=0.05),
        Problem(DL, "inr", "short", LAW, 2, 5, pb=0.1),
    ]
    for problem in problems:
        ours, _ = timed(lambda: search([problem]), 2)  # noqa: B023
        whole, best = timed(lambda: optimize(problem))  # noqa: B023
        theirs, value = timed(lambda: differential_evolution(problem))  # noqa: B023
        lead = (best.value / value - 1) * (-1 if problem.objective == "outage" else 1)
        print(
            f"  {problem.objective:<24} {problem.channel:<5} M = {problem.retransmissions}: "
            f"{ours:6.3f} s against {theirs:6.2f} s, {theirs / ours:4.0f} times "
            f"({theirs / whole:3.0f} with the confirmation); ahead by {lead:.0e}"
        )


def growth() -> None:
    print("Time for one INR design, and the power of M that it follows from 2 to 20 (target: about 1)")
    counts = (2, 3, 5, 10, 20)
    for channel, count in (("long", 20_000), ("short", 500)):
        times = [batch_time(channel, m, count)[0] for m in counts]
        listed = ", ".join(
            f"M = {m}: {seconds * 1e6:.1f} us" for m, seconds in zip(counts, times, strict=True)
        )
        print(f"  {channel:<5} {listed}; M^{math.log10(times[-1] / times[0]):.2f}")
    times = [timed(lambda: search([Problem(LT, "inr", "long", LAW, m, 10, pb=0.05)]))[0] for m in counts]  # noqa: B023
    print(
        "  a whole search, long:",
        ", ".join(f"M = {m}: {t:.2f} s" for m, t in zip(counts, times, strict=True)),
    )


def figures() -> None:
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        command = [sys.executable, "-m", "verifier", "arq", "figures", "--jobs", "2", "--out", folder]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        count, seconds = len(list(Path(folder).glob("*.png"))), time.perf_counter() - start
    print(
        f"{count} figures, with the remarks and witnesses, on two processes: {seconds:.1f} s (target: 120 s)"
    )


def cases_in(path: Path) -> Iterator[tuple[str, Problem, float]]:
    """The name, the problem and the best known value."""
    for case in map(json.loads, path.read_text().splitlines()):
        values = [case[key] for key in KEYS]
        yield " ".join(map(str, values[:7])), Problem(*values), case["best"]


def optima(path: Path) -> bool:
    print(f"The best known values in {path.name} (target: no more than 1e-5 behind)")
    leads = []
    for name, problem, known in cases_in(path):
        best = optimize(problem)
        lead = (best.value / known - 1) * (-1 if problem.objective == "outage" else 1)
        leads.append(lead if best.confirmed else -math.inf)
        print(f"  {name:<64} {best.value:.10g}, ahead by {leads[-1]:+.0e}")
    matched = sum(lead >= -1e-5 for lead in leads)
    print(f"  {matched} of {len(leads)} matched or beaten, and confirmed within the budget")
    return matched == len(leads)


def certified(path: Path, seconds: float) -> bool:
    print(f"Certified to {GAP:g} (target: the long channel with M = 1, in {TARGET_SECONDS} s each)")
    on_target = True
    for name, problem, known in cases_in(path):
        try:
            taken, met, told = certify(problem, known, seconds)
        except Uncertifiable as refusal:
            taken, met, told = 0.0, False, str(refusal)
        print(f"  {name:<64} {taken:5.1f} s, {told}", flush=True)
        if (problem.channel, problem.retransmissions) == ("long", 1):
            on_target &= met and taken <= TARGET_SECONDS
    return on_target


def certify(problem: Problem, known: float, seconds: float) -> tuple[float, bool, str]:
    """The time taken, whether the gap was reached with the best known value inside it, and the figures."""
    taken, found = timed(lambda: list(brackets(Setting.of(problem), GAP, Budget.of(seconds))))
    if not found or (last := found[-1]).certificate is None:
        return taken, False, "no bound"
    saved = json.dumps(replay.dump(last.certificate), separators=(",", ":"))
    again, _ = timed(lambda: replay.load(json.loads(saved)))
    low, high = sorted(map(float, (last.design.value, last.bound)))
    told = f"in [{low:.8g}, {high:.8g}], gap {float(last.gap):.1e}"
    told += f"; {len(saved) // 1000} kB, replayed in {again:.1f} s"
    return taken, last.is_within(GAP) and low * (1 - 1e-5) <= known <= high * (1 + 1e-5), told


def main() -> int:
    parts = {"batch": batch, "search": searching, "growth": growth, "figures": figures}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("optima", nargs="?", type=Path)
    names = [*parts, "optima", "certified"]
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    parser.add_argument("--timeout", type=float, default=300, help="for certifying one optimum, in seconds")
    options = parser.parse_args()
    for name, part in parts.items():
        if name in options.only:
            part()
            sys.stdout.flush()
    of_file = {"optima": optima, "certified": lambda path: certified(path, options.timeout)}
    met = [part(options.optima) for name, part in of_file.items() if options.optima and name in options.only]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
