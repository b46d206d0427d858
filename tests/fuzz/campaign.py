"""The long mode: python -m tests.fuzz.campaign FUZZER FIRST LAST LOG

Seeds run in a worker that is replaced if it hangs or dies. Each adds a line to LOG, and those that LOG has
are skipped, so a run can be stopped and taken up again. The exit code is 1 if LOG holds any fault.
"""

import argparse
import json
from collections import Counter
from functools import partial
from importlib import import_module
from pathlib import Path

from verifier.limits.workers import Pool

HANG = 15.0  # seconds


def records(trial, seeds, limit=HANG):
    with Pool(trial, 1, limit) as pool:
        for outcome in pool.run(seeds):
            fault = f"crash: {outcome.crash}" if outcome.crash else "overrun: it was killed"
            yield {"seed": outcome.index, **(outcome.value if outcome.finished else {"fault": fault})}


def resume(trial, seeds, log):
    """Every record in the log, once it covers the seeds."""
    lines = log.read_text().splitlines(keepends=True) if log.exists() else []
    whole = [line for line in lines if line.endswith("\n")]
    found = [json.loads(line) for line in whole]
    done = {record["seed"] for record in found}
    with log.open("a", buffering=1) as file:
        file.truncate(sum(map(len, whole)))
        for record in records(trial, [seed for seed in seeds if seed not in done]):
            file.write(json.dumps(record) + "\n")
            found.append(record)
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fuzzer", choices=["differential", "derivations", "forgeries"])
    parser.add_argument("first", type=int)
    parser.add_argument("last", type=int)
    parser.add_argument("log", type=Path)
    parser.add_argument("--limit", type=float, help="seconds for one statement of the differential fuzzer")
    parser.add_argument("--step", type=int, default=1, help="between seeds")
    options = parser.parse_args()
    for module in ("numeric.witnesses", "tactics.schedule", "tactics.refute", "tactics.sums"):
        import_module(f"verifier.{module}")  # before the fork, so that a new worker starts at once
    trial = import_module(f"{__package__}.{options.fuzzer}").trial
    trial = partial(trial, limit=options.limit) if options.limit else trial
    found = resume(trial, range(options.first, options.last + 1, options.step), options.log)
    faults = [record for record in found if "fault" in record]
    for record in faults:
        print(json.dumps(record))
    print(len(found), "seeds")
    for field in ("verdict", "confirmed", "fault"):
        print(field, dict(Counter(record[field].split(":")[0] for record in found if field in record)))
    return 1 if faults else 0


if __name__ == "__main__":
    raise SystemExit(main())
