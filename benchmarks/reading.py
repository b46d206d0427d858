"""Measures the start-up cost of the grammar, and how loading grows with the number of claims."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from verifier.loading import load_claims
from verifier.syntax import parse

CLAIM = '[[claim]]\nid = "c{n}"\ngiven = ["x > 0", "y >= {n}"]\nshow = "log(1 + x*y) <= x*y + 1/{n}"\n'


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def main() -> None:
    print(
        f"first parse, with Lark's import and the grammar: {1000 * cpu_seconds(partial(parse, 'x')):.0f} ms"
    )
    each = []
    with tempfile.TemporaryDirectory() as folder:
        for count in (500, 5000):
            path = Path(folder, f"{count}.toml")
            path.write_text("".join(CLAIM.format(n=n + 1) for n in range(count)))
            each.append(cpu_seconds(partial(load_claims, path)) / count)
            print(f"{count} claims: {1000 * each[-1]:.2f} ms each")
    print(f"time per claim at 5,000, as a ratio to 500: {each[1] / each[0]:.2f}")


if __name__ == "__main__":
    main()
