"""Times the whole paper from cold: check, check with a report and its rerun, recheck, and one `prove`.

The baseline, taken in the same run, is a fresh Python that only imports the libraries that the check uses.
"""

import argparse
import sys
import tempfile
from statistics import median

from measuring import measure, verifier

BASELINE = [sys.executable, "-c", "import flint, hypothesis.strategies, mpmath, numpy, sympy, z3"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=3, help="the median time and highest peak are shown")
    options = parser.parse_args()
    jobs = ("--jobs", options.jobs)
    with tempfile.TemporaryDirectory() as folder:
        commands = {
            "baseline: imports alone": (BASELINE, ""),
            "check": (verifier("check", *jobs), "60 s, 1,024 MB"),
            "check --out": (verifier("check", "--out", folder, "--fresh", *jobs), ""),
            "check --out, again": (verifier("check", "--out", folder, *jobs), ""),
            "recheck": (verifier("recheck", folder, *jobs), "15 s"),
            "prove log(1+x) <= x": (verifier("prove", "log(1+x) <= x", "--given", "x > -1"), "1 s"),
        }
        print(f"{'command':<26}{'seconds':>9}{'/ baseline':>12}{'peak MB':>9}{'exit':>6}  target")
        baseline, failed = None, False
        for name, (command, target) in commands.items():
            costs = [measure(command) for _ in range(options.repeats)]
            seconds, peak = median(c.seconds for c in costs), max(c.megabytes for c in costs)
            exit_code = max(abs(c.exit_code) for c in costs)
            baseline, failed = baseline or seconds, failed or exit_code != 0
            print(f"{name:<26}{seconds:>9.2f}{seconds / baseline:>12.1f}{peak:>9.0f}{exit_code:>6}  {target}")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
