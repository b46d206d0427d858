import json
import os
import signal
import threading
import time
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import pytest

from verifier.arq.explore.sweeper import Sweeper
from verifier.cli import explore as command
from verifier.errors import VerifierError
from verifier.limits.settings import Settings

SWEEP = (
    "explore",
    "inr.expected_rounds <= rtd.expected_rounds",
    "--retransmissions",
    2,
    "--sweep",
    "pb=0.1,0.9",
    "--json",
)


def test_an_interrupted_sweep_keeps_its_work_and_resumes(tmp_path, capsys):
    def interrupt():
        os.kill(os.getppid(), signal.SIGINT)
        time.sleep(60)

    sweeper = Sweeper(Settings(jobs=1), folder=tmp_path)
    with pytest.raises(KeyboardInterrupt):
        sweeper.run("testing", [lambda: "first", lambda: "second", interrupt], "work")
    assert "Stopped after 2 of 3" in capsys.readouterr().err
    (journal,) = tmp_path.iterdir()
    journal.write_text(journal.read_text()[:-4])  # as if the disk had filled
    tasks = [partial(str, number) for number in range(3)]
    assert sweeper.run("testing", tasks, "other work") == ["0", "1", "2"]
    assert sweeper.run("testing", tasks, "work") == ["first", "1", "2"]
    assert not list(tmp_path.iterdir())


def test_a_cluster_gives_the_same_results_and_its_loss_can_be_resumed(cli, tmp_path):
    distributed = pytest.importorskip("distributed")

    def results(*more):
        done = cli(*SWEEP, *more)
        assert done.code == 1
        return [{**result, "seconds": 0} for result in done.json()["results"]]

    here = results()
    assert [result["verdict"] for result in here] == ["proved", "refuted"]
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, local_directory=tmp_path, **loopback
    ) as cluster:
        assert results("--scheduler", cluster.scheduler_address) == here

        def hang_up_after_the_first_answer():
            while not list(tmp_path.glob("sweep-*")):
                time.sleep(0.05)
            for connection in list(cluster.scheduler.client_comms.values()):
                cluster.loop.add_callback(connection.abort)

        closing = threading.Thread(target=hang_up_after_the_first_answer, daemon=True)
        closing.start()
        sweeper = Sweeper(Settings(), cluster.scheduler_address, tmp_path)
        with pytest.raises(VerifierError, match=r"lost the Dask scheduler.*1 of 2.*same command"):
            sweeper.run("testing", [partial(str, "first"), partial(time.sleep, 2)], "work")
        closing.join()
    assert replace(sweeper, scheduler=None).run("testing", [str, int], "work") == ["first", 0]


def test_an_interrupted_conjecture_keeps_what_it_has_proved(tmp_path, monkeypatch, capsys):
    @contextmanager
    def impatient(*_):
        def show(done, total):
            if done:
                raise KeyboardInterrupt

        yield show

    monkeypatch.setattr(command, "progress", impatient)
    with pytest.raises(KeyboardInterrupt):
        command.explore("inr.outage <= rtd.outage", retransmissions="1..6", out=tmp_path)
    shown = capsys.readouterr().out
    assert "Proved for M = 1" in shown and "interrupted" in shown
    (result,) = json.loads((tmp_path / "report.json").read_text())["results"]
    assert result["verdict"] != "proved" and list((tmp_path / "proofs").iterdir())
