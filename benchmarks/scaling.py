"""Shows how the time and memory of `check --out` grow with the number of claims, or of variables in one.

Ratios are to the smallest size, in the same run. No two claims are alike, so no cache answers for another.
"""

import argparse
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import tomli_w
from measuring import Cost, measure, verifier

Table = dict[str, object]


def claim(number: int) -> Table:
    k = number + 2
    given, show, expect = [
        ([], f"x**2 + {k * k} >= {2 * k}*x", "proved"),
        (["x > 0"], f"log(1 + {k}*x) <= {k}*x", "proved"),
        (["x >= 0", f"y >= {k}"], f"x*y >= {k}*x", "proved"),
        (["x > 0"], f"exp(x) <= {k} + x", "refuted"),
    ][number % 4]
    return {"id": f"claim-{number}", "given": given, "show": show, "expect": expect}


def in_variables(count: int) -> dict[str, Table]:
    """A false claim and a true one of each kind."""
    xs = [f"x{i}" for i in range(1, count + 1)]
    total, squares, logs = (" + ".join(map(form.format, xs)) for form in ("{}", "{}**2", "log(1 + {})"))
    positive, unit = [f"{x} > 0" for x in xs], [f"0 < {x} < 1" for x in xs]
    chain = [f"{low} < {high}" for low, high in pairwise(xs)]
    kinds = {
        "sum": (positive, f"{total} > 1", f"{total} > 0"),
        "product": (positive, "*".join(xs) + " > 1", "*".join(xs) + " > 0"),
        "logs": (positive, f"{logs} >= 1", f"{logs} <= {total}"),
        "squares": (unit, f"{squares} < {count} - 1", f"{squares} < {total}"),
        "chain": (chain, f"x1 + 1 < {xs[-1]}", f"x1 < {xs[-1]}"),
        "budget": ([*positive, f"{total} <= 1"], "x1 <= 1/2", f"x1 + {xs[-1]} < 1"),
        "simplex": ([*positive, f"{total} == 1"], f"{squares} <= 1/2", "x1 < 1"),
    }
    return {
        f"{kind}-{expect}": {"id": f"{kind}-{expect}", "given": given, "show": show, "expect": expect}
        for kind, (given, *shows) in kinds.items()
        for show, expect in zip(shows, ("refuted", "proved"), strict=True)
    }


def check(claims: list[Table], jobs: int, recheck: bool = False) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        path, report = Path(folder, "many.claims.toml"), Path(folder, "report")
        path.write_text(tomli_w.dumps({"claim": claims}))
        commands = [("check", path, "--out", report), *[("recheck", report)] * recheck]
        costs = [measure(verifier(*command, "--jobs", jobs)) for command in commands]
    exit_code = max(abs(cost.exit_code) for cost in costs)
    return Cost(sum(cost.seconds for cost in costs), max(cost.megabytes for cost in costs), exit_code)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sizes", type=int, nargs="*", help="by default 500 1500 5000 claims, or 20 200 variables"
    )
    parser.add_argument(
        "--variables",
        nargs="*",
        choices=list(in_variables(2)),
        metavar="ID",
        help="check and recheck these claims in many variables, or all of them",
    )
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    by_claims = options.variables is None
    sizes, failed = options.sizes or ([500, 1500, 5000] if by_claims else [20, 200]), False
    print(f"{'':<18}{'size':>6}{'ratio':>7}{'seconds':>10}{'ratio':>7}{'peak MB':>10}{'ratio':>7}{'exit':>6}")
    for name in ["claims"] if by_claims else options.variables or in_variables(2):
        first = None
        for size in sizes:
            claims = list(map(claim, range(size))) if by_claims else [in_variables(size)[name]]
            cost = check(claims, options.jobs, recheck=not by_claims)
            first, failed = first or cost, failed or cost.exit_code != 0
            print(
                f"{name:<18}{size:>6}{size / sizes[0]:>7.1f}"
                f"{cost.seconds:>10.1f}{cost.seconds / first.seconds:>7.1f}"
                f"{cost.megabytes:>10.0f}{cost.megabytes / first.megabytes:>7.1f}{cost.exit_code:>6}",
                flush=True,
            )
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
