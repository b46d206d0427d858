"""Shows how the time and memory of `check --out` grow with the number of claims.

Ratios are to the smallest file, in the same run. No two claims are alike, so no cache answers for another.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import tomli_w
from measuring import measure, verifier


def claim(number: int) -> dict[str, object]:
    k = number + 2
    given, show, expect = [
        ([], f"x**2 + {k * k} >= {2 * k}*x", "proved"),
        (["x > 0"], f"log(1 + {k}*x) <= {k}*x", "proved"),
        (["x >= 0", f"y >= {k}"], f"x*y >= {k}*x", "proved"),
        (["x > 0"], f"exp(x) <= {k} + x", "refuted"),
    ][number % 4]
    return {"id": f"claim-{number}", "given": given, "show": show, "expect": expect}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", type=int, nargs="*", default=[500, 1500, 5000])
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    print(f"{'claims':>7}{'ratio':>7}{'seconds':>10}{'ratio':>7}{'peak MB':>10}{'ratio':>7}{'exit':>6}")
    costs = []
    for size in options.sizes:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "many.claims.toml")
            path.write_text(tomli_w.dumps({"claim": [claim(number) for number in range(size)]}))
            cost = measure(verifier("check", path, "--out", Path(folder, "report"), "--jobs", options.jobs))
        costs.append(cost)
        print(
            f"{size:>7}{size / options.sizes[0]:>7.1f}"
            f"{cost.seconds:>10.1f}{cost.seconds / costs[0].seconds:>7.1f}"
            f"{cost.megabytes:>10.0f}{cost.megabytes / costs[0].megabytes:>7.1f}{cost.exit_code:>6}"
        )
    return int(any(cost.exit_code for cost in costs))


if __name__ == "__main__":
    sys.exit(main())
