import ctypes
import os
import signal
import time
from functools import cache

import psutil
import pytest

from verifier.errors import SoundnessAlarm
from verifier.limits.workers import MEMORY_LIMIT, Pool, post


def outcomes(*tasks, size=2, timeout=30):
    with Pool(lambda index: tasks[index](), size, timeout) as pool:
        return sorted(pool.run(range(len(tasks))), key=lambda outcome: outcome.index)


def hang_holding_the_interpreter_lock():
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    post("so far")
    ctypes.PyDLL(None).sleep(600)


def test_a_hang_is_killed_and_what_it_posted_stands():
    hung, after = outcomes(hang_holding_the_interpreter_lock, lambda: 7, size=1, timeout=2)
    assert (hung.timed_out, hung.crash, hung.value) == (True, "", "so far")
    assert after.finished and after.value == 7


@pytest.mark.parametrize(
    ("task", "said"),
    [
        (lambda: 1 / 0, "ZeroDivisionError: division by zero (test_workers.py, line"),
        (lambda: os.kill(os.getpid(), signal.SIGKILL), "signal 9"),
        (lambda: os._exit(3), "exit code 3"),
        (lambda: exit(0), "SystemExit"),
        (lambda: bytes(2 * MEMORY_LIMIT), "out of memory"),
        (lambda: lambda: "a closure cannot be pickled", "exit code 1"),
    ],
)
def test_a_crash_is_reported_and_the_rest_run(task, said):
    crashed, after = outcomes(task, lambda: 7, size=1)
    assert said in crashed.crash and not crashed.timed_out
    assert after.finished and after.value == 7


def test_deep_recursion_through_c_works_and_endless_recursion_is_an_error():
    @cache
    def depth(n):
        return n and 1 + depth(n - 1)

    deep, endless = outcomes(lambda: depth(10_000), lambda: depth(-1))
    assert deep.value == 10_000
    assert "RecursionError" in endless.crash


def test_an_alarm_stops_the_run_and_leaves_no_process():
    def alarm():
        raise SoundnessAlarm("wrong")

    before = psutil.Process().children()
    with pytest.raises(SoundnessAlarm, match="wrong"):
        outcomes(lambda: time.sleep(600), alarm)
    assert psutil.Process().children() == before


def test_a_worker_is_reused_and_one_killed_while_idle_is_replaced():
    with Pool(lambda _: os.getpid(), 1, 30) as pool:
        first, second = (outcome.value for outcome in pool.run([0, 1]))
        os.kill(first, signal.SIGKILL)
        os.waitid(os.P_PID, first, os.WEXITED | os.WNOWAIT)
        (third,) = pool.run([2])
    assert first == second != third.value
    assert third.finished


def test_what_a_task_prints_stays_off_standard_output(capfd):
    outcomes(lambda: print("chatter"))
    assert capfd.readouterr() == ("", "chatter\n")


def test_tasks_that_need_the_same_things_share_a_worker():
    needs = {0: {"a"}, 1: {"a"}, 2: {"b"}, 3: {"b"}}
    with Pool(lambda index: os.getpid(), 2, 30) as pool:
        first = {outcome.index: outcome.value for outcome in pool.run([0, 2], needs=needs)}
        then = {outcome.index: outcome.value for outcome in pool.run([3, 1], needs=needs)}
    assert then[1] == first[0] != first[2] == then[3]


def test_a_task_that_needs_much_follows_one_that_makes_part_of_it():
    needs = {0: set(range(40)), 1: {0, "own"}, 2: {*range(20), "other"}}
    with Pool(lambda index: index, 1, 30) as pool:
        assert [outcome.index for outcome in pool.run([0, 1, 2], needs=needs)] == [2, 0, 1]
