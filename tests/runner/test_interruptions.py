"""What is left behind when a real `verifier check` is stopped."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="relies on how Linux ends orphans")

CLAIMS = """
import os, pathlib, time
from verifier import Claim

def hang(proof):
    pathlib.Path("starting").write_text(str(os.getpid()))
    os.rename("starting", "worker")
    time.sleep(600)

claims = [
    Claim("first", "x**2 >= 0"),
    Claim("hangs", "x**2 >= 0", proof=hang),
    Claim("last", "x**2 + 1 > 0"),
]
"""


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.fixture
def hanging(cli, start_python):
    """A check that is stuck on its second claim, its worker, and the report that an earlier run left."""
    Path("stuck.py").write_text(CLAIMS)
    assert cli("prove", "x >= x", "--out", "out").code == 0
    earlier = contents("out")
    command = ["-m", "verifier", "check", "stuck.py", "--jobs", "1", "--json", "--out", "out"]
    check = start_python(*command, stderr=subprocess.PIPE)
    until(Path("worker").exists)
    return check, psutil.Process(int(Path("worker").read_text())), earlier


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_keeps_finished_results_and_the_earlier_report(hanging, number):
    check, worker, earlier = hanging
    (os.killpg if number == signal.SIGINT else os.kill)(check.pid, number)
    out, err = check.communicate(timeout=60)
    until(lambda: has_ended(worker))
    left = contents("out")
    assert json.loads(left.pop(Path("out/unfinished.jsonl")))["id"] == "first"
    assert left == earlier
    if number == signal.SIGINT:
        assert check.returncode == 130 and "Stopped after 1 of 3" in err and "Traceback" not in err
        assert [result["id"] for result in json.loads(out)["results"]] == ["first"]


def test_a_killed_worker_costs_one_claim(hanging):
    check, worker, _ = hanging
    worker.kill()
    results = json.loads(check.communicate(timeout=60)[0])["results"]
    assert [result["verdict"] for result in results] == ["proved", "unknown", "proved"]
    assert check.returncode == 1 and "signal 9" in results[1]["remarks"][-1]
    assert not Path("out/unfinished.jsonl").exists()


def test_a_full_disk_keeps_the_results_and_the_earlier_report(cli, claim_file):
    import resource

    assert cli("prove", "x >= x", "--out", "out").code == 0
    earlier = contents("out")
    name = claim_file({"id": "square", "show": "x**2 >= 0"})
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    check = subprocess.run(
        [sys.executable, "-B", "-m", "verifier", "check", name, "--out", "out"],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, limits[1])),
    )
    assert check.returncode == 2 and "cannot save the report" in check.stderr and "square" in check.stdout
    left = contents("out")
    assert json.loads(left.pop(Path("out/unfinished.jsonl")))["verdict"] == "proved"
    assert left == earlier
