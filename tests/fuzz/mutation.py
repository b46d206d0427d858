"""Removes the kernel's side conditions one at a time, and sees a test fail: python -m tests.fuzz.mutation

The kernel is loaded once, with a switch on each condition. A first run notes in which tests each condition
makes a difference. Each mutant is a fork that runs those tests, cheapest first, up to the first failure.
The exit code is 1 if a mutant survives that harmless.toml does not excuse, or if an excuse is out of date.
"""

import argparse
import ast
import gc
import json
import os
import resource
import signal
import sys
import time
import tomllib
from collections import Counter
from functools import cache
from hashlib import sha256
from importlib.machinery import SourceFileLoader
from pathlib import Path

import pytest
import z3  # noqa: F401  (the kernel imports it late, which each fork would do again)
from _pytest.runner import runtestprotocol

from .conditions import conditions

ROOT = Path(__file__).resolve().parents[2]
KERNEL = ROOT / "verifier" / "kernel"
TESTS = [
    "kernel",
    "enclosure",
    "boxes",
    "test_function_records.py",
    "fuzz/test_kernel.py",
    "fuzz/test_degenerate.py",
]
MEMORY = 4 << 30
HUNG = " (it hung or died)"


def harmless():
    """The reason for each condition whose removal no test can notice."""
    table = tomllib.loads(Path(__file__).with_name("harmless.toml").read_text())
    return {f"{owner}: {text}": why for owner, reasons in table.items() for text, why in reasons.items()}


class Switches:
    """Compiles each condition C of the kernel as `switch(key, C, what stands for C once it is removed)`."""

    def __init__(self):
        self.places, self.felt, self.removed = {}, set(), None

    def install(self):
        get_code = SourceFileLoader.get_code

        def compiled(loader, name):
            path = Path(loader.path).resolve()
            return self.compile(path) if path.is_relative_to(KERNEL) else get_code(loader, name)

        SourceFileLoader.get_code = compiled
        sys.modules["builtins"].side_condition = self.switch

    def compile(self, path):
        module, by_node = ast.parse(path.read_text()), {}
        for condition in conditions(module):
            self.places[condition.key] = f"{path.relative_to(ROOT)}:{condition.node.lineno}"
            by_node.setdefault(condition.node, []).append(condition)

        class Switched(ast.NodeTransformer):
            def visit(self, node):
                found, node = by_node.get(node, ()), self.generic_visit(node)
                for key, _, removed in found:
                    if not isinstance(removed, ast.Constant):
                        removed = ast.Lambda(ast.arguments([], [], None, [], [], None, []), removed)
                    node = ast.Call(
                        ast.Name("side_condition", ast.Load()), [ast.Constant(key), node, removed], []
                    )
                return node

        return compile(ast.fix_missing_locations(Switched().visit(module)), path, "exec")

    def switch(self, key, value, removed):
        if key != self.removed and (self.removed or key in self.felt):
            return value
        if removed == "true" and hasattr(value, "op"):
            removed = sys.modules[type(value).__module__].TRUE
        elif removed == "true":  # in the place of a test, or of several formulas
            removed = type(value) is bool or ()
        elif callable(removed):
            removed = removed()
        if bool(value) != removed if type(removed) is bool else value is not removed:
            self.felt.add(key)
        return removed if key == self.removed else value


def in_a_fork(work):
    """The lines of JSON that `work` yields before it ends or dies."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
            for value in work():
                os.write(writing, json.dumps(value).encode() + b"\n")
        finally:
            os._exit(0)
    os.close(writing)
    with open(reading) as lines:
        values = list(map(json.loads, lines))
    os.waitpid(child, 0)
    return values


def passes(test):
    return not any(report.failed for report in runtestprotocol(test, log=False))


@cache
def stamp(path):
    """Changes with a test file, with the modules beside it that are no tests, and with the kernel."""
    helpers = [p for p in path.parent.glob("*.py") if not p.name.startswith("test_") and p != Path(__file__)]
    return sha256(
        b"".join(p.read_bytes() for p in sorted([path, *helpers, *KERNEL.rglob("*.py")]))
    ).hexdigest()


class Campaign:
    """A pytest plugin that takes over once the tests are collected."""

    def __init__(self, options, switches):
        self.options, self.switches, self.failed = options, switches, True
        saved = json.loads(options.log.read_text()) if options.log.exists() else {}
        self.measured, self.fates = saved.get("tests", {}), saved.get("mutants", {})

    def save(self):
        self.options.log.parent.mkdir(exist_ok=True)
        self.options.log.write_text(json.dumps({"tests": self.measured, "mutants": self.fates}))

    def measure(self, tests):
        """Each test's time, and the conditions that make a difference in it."""
        kernel = [module for name, module in sys.modules.items() if name.startswith("verifier.kernel.")]
        caches = {f for module in kernel for f in vars(module).values() if hasattr(f, "cache_clear")}
        stale = [t for t in tests if self.measured.get(t.nodeid, {}).get("stamp") != stamp(t.path)]

        def work():
            for test in stale:
                for function in caches:
                    function.cache_clear()
                self.switches.felt, start = set(), time.process_time()
                if passes(test):
                    record = {"seconds": time.process_time() - start, "felt": sorted(self.switches.felt)}
                    yield test.nodeid, record | {"stamp": stamp(test.path)}

        self.measured |= (found := dict(in_a_fork(work)))
        self.save()
        if failing := [test.nodeid for test in stale if test.nodeid not in found]:
            pytest.exit(f"these fail with no condition removed: {failing}")

    def fate(self, key, tests):
        """The test that fails without the condition, or None."""
        owner = key.split(":")[0]
        neighbours = {fate for other, fate in self.fates.items() if other.startswith(f"{owner}:")}

        def cost(test):
            likely = 1000 if test.nodeid == self.fates.get(key) else 5 if test.nodeid in neighbours else 1
            return self.measured[test.nodeid]["seconds"] / likely

        def work():
            self.switches.removed, left = key, self.options.seconds
            for test in sorted(tests, key=cost):
                if (seconds := self.measured[test.nodeid]["seconds"]) <= left:
                    left -= seconds
                    yield test.nodeid + HUNG
                    signal.setitimer(signal.ITIMER_PROF, 2 + 5 * seconds)
                    if not passes(test):
                        yield test.nodeid
                        return
            yield None

        return in_a_fork(work)[-1] if tests else None

    def pytest_runtestloop(self, session):
        if session.testsfailed:
            pytest.exit("the tests cannot be collected")
        gc.freeze()  # or each fork would copy the whole heap
        self.measure(session.items)
        feeling, excuses, counts = {}, harmless(), Counter()
        for test in session.items:
            for key in self.measured[test.nodeid]["felt"]:
                feeling.setdefault(key, []).append(test)
        for key, place in self.switches.places.items():
            if self.options.only not in f"{place} {key}":
                continue
            if not (self.options.survivors and (self.fates.get(key) or key in excuses)):
                self.fates[key] = self.fate(key, feeling.get(key, []))
            caught, excused = bool(self.fates.get(key)), key in excuses
            counts[outcome := OUTCOMES[caught, excused]] += 1
            if caught and self.fates[key].endswith(HUNG):
                print(f"caught {place} {key}, by {self.fates[key]}", flush=True)
            if caught == excused:
                print(f"{outcome} {place} ({len(feeling.get(key, []))} tests) {key}", flush=True)
                self.save()
        for key in excuses.keys() - self.switches.places.keys():
            counts["gone"] += 1
            print(f"gone {key}")
        self.save()
        print(dict(counts))
        self.failed = not counts or bool(counts.keys() - {"caught", "harmless"})
        return True


OUTCOMES = {
    (True, False): "caught",
    (False, True): "harmless",
    (False, False): "survived",
    (True, True): "caught-though-excused",
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", default="", help="part of a file's path or of a function's name")
    parser.add_argument("--survivors", action="store_true", help="skip those that the log has as caught")
    parser.add_argument("--seconds", type=float, default=10, help="the most that one mutant's tests may cost")
    parser.add_argument("--log", type=Path, default=ROOT / ".pytest_cache" / "mutation.json")
    options, switches = parser.parse_args(), Switches()
    os.nice(5)
    switches.install()

    campaign = Campaign(options, switches)
    paths = [str(ROOT / "tests" / path) for path in TESTS]
    pytest.main(
        [*paths, "-qq", "-s", "--tb=no", "--assert=plain", "-pno:faulthandler", "-k", "not planted"],
        [campaign],
    )
    return int(campaign.failed)


if __name__ == "__main__":
    raise SystemExit(main())
