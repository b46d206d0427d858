"""Checks the same claims with this tree and with an earlier commit, in turn, and compares verdicts and times.

Each runs its own `verifier check`, from cold, on each file that is given, or else on its own paper.
"""

import argparse
import json
import subprocess
import sys
import tarfile
import tempfile
import time
from io import BytesIO
from pathlib import Path

from measuring import verifier

ROOT = Path(__file__).resolve().parent.parent


def check(tree: Path, arguments: list[object]) -> tuple[dict[str, str], float]:
    """The verdicts by id, and the seconds. `python -m` takes the package from the folder that it runs in."""
    start = time.perf_counter()
    done = subprocess.run(verifier("check", "--json", *arguments), cwd=tree, capture_output=True, check=False)
    seconds = time.perf_counter() - start
    return {result["id"]: result["verdict"] for result in json.loads(done.stdout)["results"]}, seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--timeout", type=float, default=60, help="seconds for each claim")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=3, help="the least time is shown")
    options = parser.parse_args()
    archive = subprocess.run(["git", "archive", options.commit], cwd=ROOT, capture_output=True, check=True)
    differing = 0
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
        print(f"{'claims':<22}{'count':>6}{'same verdict':>14}{'then, s':>9}{'now, s':>9}{'ratio':>7}")
        for paths in [[path.resolve()] for path in options.files] or [[]]:
            arguments = [*paths, "--timeout", options.timeout, "--jobs", options.jobs]
            runs = [check(tree, arguments) for _ in range(options.repeats) for tree in (Path(folder), ROOT)]
            then, now = (min(seconds for _, seconds in runs[first::2]) for first in (0, 1))
            ids = runs[0][0]
            changed = [name for name in ids if len({verdicts.get(name) for verdicts, _ in runs}) > 1]
            title, same = paths[0].name if paths else "the paper", len(ids) - len(changed)
            print(
                f"{title:<22}{len(ids):>6}{same:>14}{then:>9.1f}{now:>9.1f}{now / then:>7.2f}",
                *changed,
                flush=True,
            )
            differing += len(changed)
    return int(differing > 0)


if __name__ == "__main__":
    sys.exit(main())
