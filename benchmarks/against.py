"""Checks the same claims with an earlier commit and with this tree, in turn, and compares verdicts and times.

Each runs its own `verifier check --out`, on each file that is given, or else on its own paper, and on the ids
that both have. This tree runs twice: into an empty folder, and then again with the proofs that it saved.
"""

import argparse
import compileall
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

from measuring import verifier

ROOT = Path(__file__).resolve().parent.parent
_LIST_IDS = """
import json, sys
from pathlib import Path
from verifier.loading import load_claims, paper_claims
paths = [Path(name) for name in sys.argv[1:]]
print(json.dumps([claim.id for claim in (load_claims(paths) if paths else paper_claims())]))
"""


class Run(NamedTuple):
    results: list[dict]
    wall: float
    cpu: float  # of the command and its workers


def output(tree: Path, command: list[str]) -> str:
    """Python takes the package from the folder that it runs in."""
    return subprocess.run(command, cwd=tree, capture_output=True, text=True, check=False).stdout


def check(tree: Path, arguments: list[object]) -> Run:
    wall, cpu = time.perf_counter(), sum(os.times()[2:4])
    results = json.loads(output(tree, verifier("check", "--json", *arguments)))["results"]
    return Run(results, time.perf_counter() - wall, sum(os.times()[2:4]) - cpu)


def compare(earlier: Path, paths: list[Path], options: argparse.Namespace) -> bool:
    """Prints a row for each kind of run, and tells whether all the verdicts agree."""
    listing = [sys.executable, "-c", _LIST_IDS, *map(str, paths)]
    theirs, ours = (json.loads(output(tree, listing)) for tree in (earlier, ROOT))
    ids = [name for name in theirs if name in ours]
    arguments = [*paths, "--timeout", options.timeout, "--jobs", options.jobs, *(f"--only={n}" for n in ids)]
    runs: dict[str, list[Run]] = {options.commit: [], "cold": [], "rerun": []}
    for _ in range(options.repeats):
        with tempfile.TemporaryDirectory() as theirs, tempfile.TemporaryDirectory() as ours:
            for name, tree, out in zip(runs, (earlier, ROOT, ROOT), (theirs, ours, ours), strict=True):
                runs[name].append(check(tree, [*arguments, "--out", out]))

    base, agreed = runs[options.commit], True
    verdicts = {result["id"]: result["verdict"] for result in base[0].results}
    print(f"{paths[0].name if paths else 'The paper'}: {len(ids)} claims")
    print(f"{'run':<12}{'wall, s':>9}{'ratio':>7}{'CPU, s':>9}{'ratio':>7}{'least witnesses':>17}  changed")
    for name, repeats in runs.items():
        results = [result for run in repeats for result in run.results]
        changed = sorted({result["id"] for result in results if result["verdict"] != verdicts[result["id"]]})
        least = min((result["witnesses"] for result in results if result["verdict"] == "proved"), default=0)
        wall, cpu = min(run.wall for run in repeats), min(run.cpu for run in repeats)
        shares = wall / min(run.wall for run in base), cpu / min(run.cpu for run in base)
        row = f"{name:<12}{wall:>9.1f}{shares[0]:>7.2f}{cpu:>9.1f}{shares[1]:>7.2f}{least:>17}"
        print(row, "", *changed, flush=True)
        agreed &= not changed
    return agreed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--timeout", type=float, default=60, help="seconds for each claim")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=3, help="the least time is shown")
    options = parser.parse_args()
    archive = subprocess.run(["git", "archive", options.commit], cwd=ROOT, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
        for tree in (Path(folder), ROOT):  # so that neither pays for it in a run
            for package in ("verifier", "claims"):
                compileall.compile_dir(tree / package, quiet=1)
        sets = [[path.resolve()] for path in options.files] or [[]]
        agreements = [compare(Path(folder), paths, options) for paths in sets]
    return int(not all(agreements))


if __name__ == "__main__":
    sys.exit(main())
