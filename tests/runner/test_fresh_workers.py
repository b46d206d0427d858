"""Workers that are started afresh, as on macOS and Windows. Most of these tests share one."""

import functools
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

from verifier import Claim, InputError
from verifier.deciding.runner import run, select
from verifier.language import reals
from verifier.limits import processes
from verifier.limits.sending import packed
from verifier.limits.settings import Settings
from verifier.limits.workers import Pool, post
from verifier.loading import paper_claims
from verifier.proof import Lemma
from verifier.proof.references import fingerprint

x, y = reals("x y")
square = Lemma("squares", [], x**2 >= 0)
unmentioned = x * y


@pytest.fixture(scope="module", autouse=True)
def no_worker_is_left():
    yield
    processes.stop_spare()


@pytest.fixture
def fresh(monkeypatch):
    monkeypatch.setenv("VERIFIER_WORKERS", "fresh")


def answer(task):
    with Pool(lambda _: task(), 1, 60) as pool:
        (outcome,) = pool.run([0])
    assert outcome.finished, outcome
    return outcome.value


def test_it_forks_only_on_linux_with_no_other_thread(monkeypatch):
    monkeypatch.delenv("VERIFIER_WORKERS")
    with ThreadPoolExecutor() as threads:
        assert not threads.submit(processes.may_fork).result()
        assert not processes.may_fork()
    monkeypatch.setattr(threading, "enumerate", lambda: [threading.current_thread()])
    for platform in ("darwin", "linux"):
        monkeypatch.setattr(sys, "platform", platform)
        assert processes.may_fork() == (platform == "linux")
    monkeypatch.setenv("VERIFIER_WORKERS", "spawn")
    with pytest.raises(InputError, match="must be fork or fresh, not 'spawn'"):
        processes.may_fork()


def test_results_are_those_of_a_fork(monkeypatch):
    @functools.cache
    def cited(n):
        return cited(n - 1) if n else square

    claims = [
        Claim("written", x**2 + 1 > 0, proof=lambda p: p.qed(p.use(cited(2)))),
        Claim("false", "x**2 > 0"),
        *select(paper_claims(), ["eq-27"]),
    ]
    assert square.theorem  # which must stay behind
    forked = run(claims, Settings(jobs=1))
    monkeypatch.delattr(os, "fork")
    with ThreadPoolExecutor() as threads:
        afresh = threads.submit(run, claims, Settings(jobs=1)).result()
    assert [replace(r, seconds=0) for r in afresh] == [replace(r, seconds=0) for r in forked]
    assert [(r.verdict, r.remarks) for r in afresh[:2]] == [("proved", ()), ("refuted", ())]


def test_a_worker_outlives_its_pool_and_follows_the_working_folder(fresh, monkeypatch, tmp_path):
    first = answer(os.getpid)
    monkeypatch.chdir(tmp_path)
    assert answer(lambda: (os.getpid(), Path.cwd())) == (first, tmp_path)
    assert first != os.getpid()


def test_deep_terms_arrive_interned_and_so_do_the_names_that_advice_offers(fresh):
    deep = functools.reduce(lambda term, _: term + y, range(5000), x)
    assert answer(lambda: deep is functools.reduce(lambda term, _: term + y, range(5000), x))
    assert answer(lambda: globals()["unmentioned"]) is unmentioned


def test_a_written_proof_keeps_its_fingerprint_so_that_saved_proofs_replay(fresh):
    claim = Claim("written", x**2 + 1 > 0, proof=lambda p: p.qed(p.use(square)))
    assert answer(lambda: fingerprint(claim)) == fingerprint(claim)


def test_a_theorem_is_never_sent():
    theorem = square.theorem
    with pytest.raises(InputError, match="cannot be sent to a worker process: it holds a theorem"):
        packed(lambda: theorem)


def test_a_lemma_of_the_library_travels_by_name():
    from verifier.library import sums

    lemma = next(value for value in vars(sums).values() if isinstance(value, Lemma))
    assert pickle.loads(packed([lemma]))[0] is lemma


def test_explore_and_recheck(fresh, cli):
    arguments = ["rtd.outage >= 0", "--retransmissions", "1", "--jobs", "1"]
    assert cli("explore", *arguments, "--out", "out").code == 0
    assert cli("recheck", "out", "--jobs", "1").code == 0


def test_a_claim_that_cannot_be_sent_says_why_and_stops_no_other(fresh):
    lock = threading.Lock()
    claims = [Claim("other", "1 > 2"), Claim("locked", "x >= x", proof=lambda p: lock)]
    other, failed = run(claims, Settings(jobs=1))
    assert failed.crashed and "cannot be sent to a worker process: cannot pickle" in failed.remarks[0]
    assert other.verdict == "refuted"


def test_where_the_system_sets_no_limit_memory_is_watched(fresh, monkeypatch):
    def grow(_):
        held = []
        for _ in range(600):
            held.append(b"x" * (2 << 20))
            post(len(held))
            time.sleep(0.01)

    monkeypatch.setattr(processes, "MEMORY_LIMIT", 20 << 20)
    with Pool(grow, 1, 60) as pool:
        monkeypatch.setattr(sys, "platform", "darwin")
        (outcome,) = pool.run([0])
    assert "out of memory" in outcome.crash and outcome.value < 600


SCRIPT = """
import ctypes, os, sys, threading
import verifier
del os.fork
print("started", flush=True)

def hang(proof):
    print(os.getpid(), flush=True)
    ctypes.PyDLL(None).sleep(600)

claim = verifier.Claim("hangs", "x >= x", proof=hang)
thread = threading.Thread(target=lambda: print(*verifier.check(claim, timeout=1).remarks, flush=True))
thread.start()
thread.join()
try:
    verifier.check(claim)
except KeyboardInterrupt:
    print("interrupted", flush=True)
    sys.stdin.read()
"""


def test_a_script_runs_once_its_hang_is_killed_and_ctrl_c_leaves_no_process(tmp_path, start_python):
    (tmp_path / "unguarded.py").write_text(SCRIPT)
    script = start_python(tmp_path / "unguarded.py", stdin=subprocess.PIPE, stderr=subprocess.STDOUT)
    started, first, remark, second = (script.stdout.readline().strip() for _ in range(4))
    assert (started, remark) == ("started", "Stopped at the time limit of 1 s.")
    assert not psutil.pid_exists(int(first)) and psutil.pid_exists(int(second))
    os.killpg(script.pid, signal.SIGINT)
    assert script.stdout.readline() == "interrupted\n"
    assert psutil.Process(script.pid).children() == []
